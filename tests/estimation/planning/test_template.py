from qiskit_tt_workflows.estimation.circuits.template import Template
from qiskit_tt_workflows.estimation.planning import template


def test_old_pickles_find_their_template():
    assert template.Template is Template

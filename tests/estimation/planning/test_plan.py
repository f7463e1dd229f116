import json

import numpy as np
import pytest

from qiskit_tt_workflows.estimation.files.plans import describe_plan, restore_plan
from tests.estimation.cases import hubbard, molecule, pauli_values, plan_of, quench


@pytest.mark.parametrize("kind", ["molecule", "quench"])
def test_twins_values_are_those_of_the_circuit_at_their_angles(kind):
    compiled, operator = molecule()[:2] if kind == "molecule" else (quench(), hubbard(3))
    made = plan_of(compiled, operator)
    plan = restore_plan(json.loads(json.dumps(describe_plan(made))))
    (point,) = plan.points
    assert describe_plan(plan) == describe_plan(made) and plan.extrapolates == (kind == "quench")
    for angles, values in zip([0 * point.angles[0], *point.angles[1:]], point.values, strict=True):
        twin = compiled.with_angles(angles)
        assert values == pytest.approx(pauli_values(twin, plan.qubits, plan.terms.letters))


def test_only_readings_with_each_spins_electrons_are_allowed():
    plan = plan_of(quench(), hubbard(3))
    readings = np.arange(1 << len(plan.qubits))[:, None] >> np.arange(len(plan.qubits)) & 1
    kept = plan.occupations(readings)[plan.allowed(readings)]
    assert len(kept) == 9 and (kept.reshape(9, 3, 2).sum(axis=1) == [2, 1]).all()

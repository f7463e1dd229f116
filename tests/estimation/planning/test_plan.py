import json

import numpy as np
import pytest

from qiskit_tt_workflows.estimation.planning.plan import Plan
from tests.estimation.cases import hubbard, molecule, pauli_values, quench


@pytest.mark.parametrize("kind", ["molecule", "quench"])
def test_twins_values_are_those_of_the_circuit_at_their_angles(kind):
    compiled, operator = molecule()[:2] if kind == "molecule" else (quench(), hubbard(3))
    made = Plan.of(compiled, [operator])
    plan = Plan.from_dict(json.loads(json.dumps(made.to_dict())))
    assert plan.to_dict() == made.to_dict() and plan.free == (kind == "quench")
    for angles, values in zip([0 * plan.angles[0], *plan.angles[1:]], plan.values, strict=True):
        twin = compiled.with_angles(angles)
        assert values == pytest.approx(pauli_values(twin, plan.qubits, plan.terms.letters))


def test_only_readings_with_each_spins_electrons_are_allowed():
    plan = Plan.of(quench(), [hubbard(3)])
    readings = np.arange(1 << len(plan.qubits))[:, None] >> np.arange(len(plan.qubits)) & 1
    kept = plan.occupations(readings)[plan.allowed(readings)]
    assert len(kept) == 9 and (kept.reshape(9, 3, 2).sum(axis=1) == [2, 1]).all()

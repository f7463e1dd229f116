import numpy as np
import pytest
from qiskit.transpiler import CouplingMap, Target

from qiskit_tt_workflows import NoisySampler, estimate
from qiskit_tt_workflows.estimation.circuits.twirl import BALANCED_MASKS, members
from tests.estimation.cases import evolved, exact, hubbard, misses_and_errors, number, rms


def test_a_balanced_mask_is_set_in_two_members():
    counts = members(np.arange(8, dtype=np.uint8)).sum(axis=0)
    assert np.flatnonzero(counts == 2).tolist() == list(BALANCED_MASKS)


@pytest.mark.parametrize(
    ("more_gates", "angle"), [(["rx"], 0.03), ([], 0.06), (["rx", "rzz"], 0.03)]
)
def test_errors_hold_under_crosstalk_on_any_target(more_gates, angle):
    names = ["rz", "sx", "x", "cz", "measure", *more_gates]
    device = Target.from_configuration(names, 4, CouplingMap.from_line(4))
    compiled = evolved(hubbard(2), device, occupied=[0, 3], time=1.0, steps=4)
    operators = [number(0), number(1), number(0, 1), number(0, 3)]
    sampler = NoisySampler(device, seed=1, crosstalk=angle)
    rows = [estimate(compiled, operators, sampler, shots=400_000, seed=k) for k in range(5)]
    misses, errors = misses_and_errors(rows, [exact(compiled, op) for op in operators])
    assert np.mean(abs(misses) < 2 * errors) >= 0.9 and rms(errors) < 0.015

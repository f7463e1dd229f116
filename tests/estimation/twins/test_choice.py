import numpy as np
import pytest

from qiskit_tt_mappers import FermionicAnsatz, read_fcidump
from qiskit_tt_workflows.estimation.twins.choice import (
    few_angle_twins,
    free_twins,
    suits_free_fermions,
)
from tests.estimation.cases import hubbard, state_of
from tests.helpers import WORKLOADS, jw_state

H4 = FermionicAnsatz.uccsd(read_fcidump(WORKLOADS / "h4.fcidump"))


@pytest.mark.parametrize(
    "last", [[0.1], [0.45], [0.65], [1e-7, 0.2], [0.5, 0.6], [0.05] * 18, [0.3] * 18], ids=str
)
def test_no_twin_is_the_real_state_or_has_many_angles(last):
    angles = [0.0] * (len(H4.angles) - len(last)) + last
    twins = few_angle_twins(H4.with_angles(angles))
    real, *others = (state_of(H4, row) for row in twins.angles)
    assert list(twins.angles[0]) == angles and len(others) == 5
    assert not suits_free_fermions(H4.with_angles(angles))
    assert max(abs(real.inner(other)) ** 2 for other in others) < 1 - 0.009 * min(last[-1], 1) ** 2
    assert np.count_nonzero(twins.angles[1:], axis=1).max() <= 10
    assert not twins.angles[:, : -len(last)].any()


def test_a_quench_gets_the_same_circuit_without_its_interaction():
    ansatz = FermionicAnsatz.trotter(hubbard(3), [0, 3, 4], 0.7, 2)
    free = FermionicAnsatz.trotter(hubbard(3, 0), [0, 3, 4], 0.7, 2)
    twins = free_twins(ansatz, probes=False)
    anchor = jw_state(6, ansatz.occupied, ansatz.generators, twins.angles[1])
    assert suits_free_fermions(ansatz)
    assert anchor.equiv(jw_state(6, free.occupied, free.generators, free.angles))


def test_free_fermions_are_not_their_own_twin():
    twins = free_twins(FermionicAnsatz.trotter(hubbard(3, 0), [0, 3, 4], 0.7, 2), probes=True)
    assert np.abs(twins.angles[1:] / twins.angles[0] - 1).min() > 0.05

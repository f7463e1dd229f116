import numpy as np
import pytest
from qiskit_nature.second_q.circuit.library.ansatzes.utils import generate_fermionic_excitations

from qiskit_tt_mappers.algebra.bits import mask_of
from qiskit_tt_mappers.chemistry.sparse_states import reference_of
from qiskit_tt_workflows.molecules.relaxation import Trial, TruncatedTrial
from qiskit_tt_workflows.molecules.screening import Screen, pool_of
from tests.chemistry.systems import hamiltonian_of, mixed, workload


def test_the_pool_holds_natures_generalised_excitations_once_each():
    pool = [frozenset(row) for row in pool_of(4).tolist()]
    theirs = (
        e for k in (1, 2) for e in generate_fermionic_excitations(k, 4, (2, 2), generalized=True)
    )
    assert len(pool) == len(set(pool))
    assert {frozenset(map(mask_of, e)) for e in theirs} <= set(pool)


def test_from_the_reference_a_gain_is_that_of_two_determinants():
    integrals, pool, reference = mixed(workload("h4")), pool_of(4), reference_of(4, (2, 2))
    trial = Trial(pool[:0], np.zeros(0), (np.eye(4),), 0)
    gains = Screen(TruncatedTrial(integrals, trial, np.array([reference]))).gains(pool)
    matrix = hamiltonian_of(integrals).toarray().real
    assert np.count_nonzero(gains > 1e-6) > 10
    for (removed, added), gain in zip(pool, gains, strict=True):
        pair = [reference, reference ^ removed ^ added]
        lowest = np.linalg.eigvalsh(matrix[np.ix_(pair, pair)])[0]
        acts = reference & (removed | added) in (removed, added)
        assert gain == pytest.approx(acts * (matrix[reference, reference] - lowest), abs=1e-9)

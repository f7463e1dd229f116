import numpy as np
import pytest

from qiskit_tt_mappers.chemistry.sparse_states import follow, reference_of, to_ansatz
from qiskit_tt_workflows.molecules import costs
from qiskit_tt_workflows.molecules.screening import pool_of
from transpiler_passes.state_preparation.reduction import reduce_ansatz

REFERENCE = reference_of(5, (2, 2))


def acting(seed, count):
    """Random excitations, each of which reaches a new determinant."""
    rows, size = pool_of(5)[:0], 1
    for row in np.random.default_rng(seed).permutation(pool_of(5)):
        more = np.vstack([rows, row])
        reached = len(follow(REFERENCE, more, np.ones(len(more)), 999)[0])
        if reached > size and len(rows) < count:
            rows, size = more, reached
    return rows


@pytest.mark.parametrize("seed", range(3))
def test_the_strings_are_those_that_the_compiler_keeps(seed):
    rows = acting(seed, 16)
    ansatz = to_ansatz(rows, np.ones(len(rows)), list(range(10)), 10, [0, 1, 5, 6])
    kept = np.bincount(
        [r.generator for r in reduce_ansatz(10, ansatz.occupied, ansatz.terms).rotations]
    )
    modelled = 1 << costs.controls_of(rows, np.array([REFERENCE]))
    assert len(set(kept)) >= 3
    assert (kept <= modelled).all()
    assert np.mean(kept == modelled) > 0.7


def test_modes_that_were_just_used_are_cheaper():
    left, right = np.array([0b0011, 0b0110], np.uint64), np.array([0x30, 0x60], np.uint64)
    grouped, mixed = np.r_[left, right], np.array([left[0], right[0], left[1], right[1]])
    assert costs.model_cost(grouped, np.ones(4, int)) < costs.model_cost(mixed, np.ones(4, int))


def test_the_quick_cost_of_an_insertion_is_a_lower_bound_and_exact_at_the_end():
    rows, candidates = acting(0, 8), pool_of(5)[::23]
    quick = costs.least_insertion_costs(rows, candidates, REFERENCE)
    exact = np.array(
        [
            [costs.gates_of(np.insert(rows, k, c, 0), REFERENCE) for k in range(9)]
            for c in candidates
        ]
    ) - costs.gates_of(rows, REFERENCE)
    assert (quick <= exact + 1e-9).all()
    assert np.allclose(quick[:, -1], exact[:, -1])

import numpy as np
import pytest

from qiskit_tt_mappers.chemistry.determinants import Determinants, tensors_of
from qiskit_tt_mappers.chemistry.integrals import Integrals
from tests.chemistry.systems import hamiltonian_of, random_integrals, sector


@pytest.mark.parametrize("particles", [(2, 2), (3, 1), (1, 0), (0, 2), (4, 2), (0, 0)])
def test_a_subset_sees_natures_matrix(particles):
    integrals, random = random_integrals(1, 4, particles), np.random.default_rng(0)
    whole = sector(4, particles)
    states = np.sort(random.permutation(whole)[: 1 + 2 * len(whole) // 3])
    wanted = hamiltonian_of(integrals).toarray()[np.ix_(states, states)].real
    space, tensors = Determinants(states, 4), tensors_of(integrals)
    vector = random.normal(size=len(states))
    assert np.allclose(space.apply(tensors, vector), wanted @ vector)
    assert np.allclose(space.apply_to_rows(tensors, np.eye(len(states))), wanted)


def test_densities_give_the_energy_of_any_other_integrals():
    states, other = sector(4, (2, 2)), random_integrals(2, 4, (2, 2))
    vector = np.random.default_rng(0).normal(size=len(states))
    tensors = tensors_of(random_integrals(1, 4, (2, 2)))
    densities = Determinants(states, 4).apply_with_densities(tensors, vector)[1]
    blocks = (*other.one_body, *other.two_body)
    wanted = vector @ hamiltonian_of(other).toarray()[np.ix_(states, states)] @ vector
    assert sum(np.sum(d * b) for d, b in zip(densities, blocks, strict=True)) == pytest.approx(
        wanted
    )


def test_the_highest_bit_is_a_mode_like_any_other():
    small, kept = random_integrals(3, 3, (2, 2), restricted=True), [0, 7, 31]
    one, two = np.zeros((32,) * 2), np.zeros((32,) * 4)
    one[np.ix_(kept, kept)], two[np.ix_(*[kept] * 4)] = small.one_body[0], small.two_body[0]
    modes, states = [*kept, *(32 + p for p in kept)], sector(3, (2, 2))
    wide = [sum((s >> j & 1) << m for j, m in enumerate(modes)) for s in states.tolist()]
    tensors = tensors_of(Integrals((one,), (two,), (2, 2), 0))
    found = Determinants(np.array(wide, np.uint64), 32).apply_to_rows(tensors, np.eye(9))
    assert np.allclose(found, hamiltonian_of(small).toarray()[np.ix_(states, states)])

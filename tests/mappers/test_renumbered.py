import pytest
from hypothesis import given, settings
from qiskit.quantum_info import Statevector
from qiskit_nature.second_q.hamiltonians.lattices import SquareLattice

from qiskit_tt_mappers import CompactMapper, load_mapper
from qiskit_tt_mappers.mappers.renumbered import RenumberedMapper
from tests.helpers import is_zero, random_operator, seeds

COMPACT = CompactMapper(SquareLattice(2, 3))


@settings(max_examples=8)
@given(seeds)
def test_it_maps_as_natures_permutation_does(random):
    modes, operator = random.permutation(6).tolist(), random_operator(random, 6)
    mapper = load_mapper(RenumberedMapper(COMPACT, modes).to_dict())
    assert is_zero(mapper.map(operator) - COMPACT.map(operator.permute_indices(modes)))
    assert Statevector(mapper.prepare([1], 6)).equiv(COMPACT.prepare([modes[1]], 6))


def test_only_a_permutation_is_taken():
    with pytest.raises(ValueError, match="6 modes, but 2"):
        RenumberedMapper(COMPACT, [0, 1])

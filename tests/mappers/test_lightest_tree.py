"""The comparison with all trees (arXiv:2502.11933, appendix A.4)."""

import numpy as np
import pytest
from qiskit_nature.second_q.operators import FermionicOp

from benchmarks import cases
from qiskit_tt_mappers import CliffordAnnealedMapper, lightest_tree_mapper
from tests.helpers import jw, spectrum

EXCHANGE = FermionicOp({"+_0 +_1 -_2 -_3": 1, "+_3 +_2 -_1 -_0": 1})


@pytest.mark.parametrize(
    ("operator", "by_tree", "annealed"), [(cases.hamiltonian("h2"), 32, 26), (EXCHANGE, 20, 16)]
)
def test_annealing_beats_every_tree(operator, by_tree, annealed):
    image = lightest_tree_mapper(operator).map(operator)
    assert np.allclose(spectrum(image), spectrum(jw(operator, 4)))
    assert (image.paulis.x | image.paulis.z).sum() == by_tree
    mapper = CliffordAnnealedMapper(operator, False, 1)
    assert mapper.cost == annealed and mapper.encoding().non_trivial_overlap() > 1


@pytest.mark.parametrize("data", [{}, {"": 1}, {"+_0 -_0": 1}])
def test_trivial_operators_give_a_valid_mapper(data):
    assert all(lightest_tree_mapper(FermionicOp(data, 1)).encoding().criteria()[:3])


def test_too_many_modes_are_refused():
    with pytest.raises(ValueError, match="limited to 8 modes"):
        lightest_tree_mapper(FermionicOp({"+_8 -_0": 1}))

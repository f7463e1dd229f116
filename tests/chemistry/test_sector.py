import numpy as np
import pytest
from hypothesis import given

from qiskit_tt_mappers.algebra.gf2 import Span
from qiskit_tt_mappers.algebra.hermitian import hermitian_terms
from qiskit_tt_mappers.chemistry.sector import Sector
from tests.helpers import jw, random_hermitian, seeds

FLIPS = [0b0011, 0b0110]


@pytest.mark.parametrize(
    ("particles", "states"), [(None, [0b0000, 0b0011, 0b0101, 0b0110]), ((1, 1), [0b0101, 0b0110])]
)
def test_a_sector_holds_what_the_flips_reach(particles, states):
    sector = Sector(4, 0b0101, Span(FLIPS), particles)
    assert sector.states.tolist() == states
    assert sector.reference.tolist() == [state == 0b0101 for state in states]


@given(seeds)
def test_a_matrix_is_a_block_of_natures(random):
    flips = Span(random.integers(1, 16, 3).tolist())
    sector = Sector(4, 0b0101, flips, [None, (1, 1)][random.integers(2)])
    operator = random_hermitian(random, 4, terms=20)
    found = sector.matrix(hermitian_terms([operator], 4, "it")[0])
    assert np.allclose(
        found.toarray(), jw(operator, 4).to_matrix()[np.ix_(sector.states, sector.states)]
    )

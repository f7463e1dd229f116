import pytest
from qiskit_nature.second_q.circuit.library import UCCSD
from qiskit_nature.second_q.mappers import JordanWignerMapper

from qiskit_tt_mappers.ansatz.excitations import excitation_generator, singles_and_doubles
from tests.helpers import is_zero, jw


@pytest.mark.parametrize("particles", [(1, 1), (2, 1), (2, 0)])
def test_the_generators_are_natures_in_its_order(particles):
    theirs = UCCSD(3, particles, JordanWignerMapper()).operators
    for excitation, image in zip(singles_and_doubles(3, particles), theirs, strict=True):
        assert is_zero(jw(excitation_generator(excitation, 6), 6) - image)


def test_too_many_orbitals_are_refused():
    with pytest.raises(ValueError, match="66 modes"):
        singles_and_doubles(33, (1, 1))

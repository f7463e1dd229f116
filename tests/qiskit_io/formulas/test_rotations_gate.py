import numpy as np
from qiskit.quantum_info import Pauli
from scipy.linalg import expm

from qiskit_tt_mappers.algebra.strings import PauliString, X, Y, Z
from tests.helpers import unitary
from transpiler_passes.qiskit_io.formulas.rotations_gate import RotationsGate


def test_its_definition_applies_the_first_string_first():
    strings = [PauliString.of([(0, X), (2, Y)]), PauliString.of([(0, Z), (1, Z)])]
    wanted = expm(-0.5j * Pauli("IZZ").to_matrix()) @ expm(-0.3j * Pauli("YIX").to_matrix())
    assert np.allclose(unitary(RotationsGate(3, strings, [0.3, 0.5]).definition).data, wanted)

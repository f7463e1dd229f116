"""A gate for the Pauli rotations that were read from a flattened circuit."""

from collections.abc import Sequence

from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import Pauli

from qiskit_tt_mappers.algebra.strings import LETTERS, PauliString
from qiskit_tt_mappers.ansatz.angles import Angle


class RotationsGate(Gate):
    """∏ exp(−i·params[k]·strings[k]), first one first. Each string has the sign +1."""

    def __init__(
        self, num_qubits: int, strings: Sequence[PauliString], angles: Sequence[Angle]
    ) -> None:
        super().__init__("pauli_rotations", num_qubits, list(angles))
        self.strings = tuple(strings)

    def _define(self) -> None:
        circuit = QuantumCircuit(self.num_qubits)
        for string, angle in zip(self.strings, self.params, strict=True):
            qubits, letters = zip(*string.letters(), strict=True)
            label = "".join(LETTERS[letter] for letter in reversed(letters))
            circuit.append(PauliEvolutionGate(Pauli(label), angle), qubits)
        self.definition = circuit

"""The steps of a circuit, and the Clifford frame that they move."""

from typing import NamedTuple

from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Y, Z, product

QUARTER = -1
"""The index of the fixed angle π/4."""


class Turn(NamedTuple):
    """exp(−i · factor · angle[index] · letter) on one qubit."""

    qubit: int
    letter: int
    factor: int
    index: int = QUARTER  # type: ignore[assignment]


Step = Move | Turn


class Frame:
    """A Clifford circuit C, held as ``pulled[q][letter]`` = C† letter(q) C.

    A gate then changes only the entries of its own qubits.
    """

    def __init__(self, num_qubits: int) -> None:
        self.pulled = [
            [PauliString(), *(PauliString.single(qubit, letter) for letter in (X, Z, Y))]
            for qubit in range(num_qubits)
        ]

    def apply(self, step: Step) -> None:
        """Appends a move or a number of quarter turns. Other turns leave the frame alone."""
        if isinstance(step, Move):
            first, second = self.pulled[step.a], self.pulled[step.b]
            for letter in (X, Z, Y):
                if letter != step.sigma:
                    first[letter] = first[letter].times(second[step.tau])
                if letter != step.tau:
                    second[letter] = second[letter].times(first[step.sigma])
        elif step.index == QUARTER:
            row = self.pulled[step.qubit]
            for letter in (X, Z, Y) * (step.factor % 4):
                if letter != step.letter:
                    row[letter] = row[letter].times(row[step.letter]).turned(3)

    def pull(self, string: PauliString) -> PauliString:
        """C† string C."""
        factors = (self.pulled[qubit][letter] for qubit, letter in string.letters())
        return product(factors).turned(string.label_phase)

    def push(self, string: PauliString) -> PauliString:
        """C string C†."""
        x = sum(string.anticommutes(row[Z]) << qubit for qubit, row in enumerate(self.pulled))
        z = sum(string.anticommutes(row[X]) << qubit for qubit, row in enumerate(self.pulled))
        return PauliString(x, z, (string.phase - self.pull(PauliString(x, z)).phase) % 4)

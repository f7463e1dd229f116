"""The bit strings that a list of rotations can reach, at any angles."""

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.weighted import Weighted, amplitudes_of

MAX_DETERMINANTS = 1 << 13
"""Beyond this many determinants, or 64 qubits, they are no longer followed."""


class Reachable:
    """The bit strings that a circuit can reach from |0…0⟩, while they are few."""

    def __init__(self) -> None:
        self.states: Array | None = np.zeros(1, np.uint64)

    def follow(self, strings: Weighted) -> None:
        """Adds what commuting strings with one X part reach."""
        if self.states is None or not strings:
            return
        if len(self.states) > MAX_DETERMINANTS or any(s.support >> 64 for s, _ in strings):
            self.states = None
            return
        moved = self.states[amplitudes_of(strings, self.states) != 0]
        self.states = np.union1d(self.states, moved ^ np.uint64(strings[0][0].x))

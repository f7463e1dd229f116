"""Collecting operations, without those that do nothing because an occupation is still known."""

import numpy as np

from qiskit_tt_mappers.algebra.bits import ones
from qiskit_tt_mappers.ansatz.operations import (
    Exponential,
    Interaction,
    ModeCircuit,
    Operation,
    OrbitalRotation,
    phase_shift,
)
from transpiler_passes.fermionic_circuits.small_gates import NotFermionic


class ModeCircuitBuilder:
    """A circuit from the vacuum. A mode is *known* until an operation that is kept needs its value.

    Nothing that is kept depends on a known mode, so flipping one only changes the start.
    """

    def __init__(self, num_modes: int) -> None:
        self.operations: list[Operation] = []
        self._is_filled = [False] * num_modes
        self._known = set(range(num_modes))

    def circuit(self) -> ModeCircuit:
        """Everything so far."""
        occupied = tuple(mode for mode, is_filled in enumerate(self._is_filled) if is_filled)
        return ModeCircuit(len(self._is_filled), occupied, self.operations)

    def is_empty(self, mode: int) -> bool:
        """Whether the mode is known to be empty."""
        return mode in self._known and not self._is_filled[mode]

    def flip(self, mode: int) -> None:
        """Fills an empty mode, or empties a filled one."""
        if mode not in self._known:
            raise NotFermionic("it flips a mode that earlier gates have put in a superposition")
        self._is_filled[mode] = not self._is_filled[mode]

    def forget(self) -> None:
        """Takes no mode as known any longer."""
        self._known.clear()

    def add(self, operation: Operation) -> None:
        """Appends an operation, or what is left of it."""
        if isinstance(operation, Interaction):
            self._add_interaction(operation)
        elif isinstance(operation, OrbitalRotation):
            self._add_rotation(operation)
        else:
            self._add_exponential(operation)

    def _add_interaction(self, interaction: Interaction) -> None:
        first, second, angle = interaction
        for mode, other in ((first, second), (second, first)):
            if mode in self._known:
                if self._is_filled[mode]:
                    self._add_rotation(phase_shift(other, angle))
                return
        if angle:
            self.operations.append(interaction)

    def _add_rotation(self, rotation: OrbitalRotation) -> None:
        modes, matrix = rotation
        if np.count_nonzero(matrix) == np.count_nonzero(matrix.diagonal()):
            for k, mode in enumerate(modes):
                if mode not in self._known and matrix[k, k] != 1:
                    self.operations.append(OrbitalRotation((mode,), matrix[k : k + 1, k : k + 1]))
            return
        if self._known.issuperset(modes) and len({self._is_filled[mode] for mode in modes}) == 1:
            return
        self._known.difference_update(modes)
        self.operations.append(rotation)

    def _add_exponential(self, exponential: Exponential) -> None:
        self._known -= {bit // 2 for mask, _ in exponential.terms for bit in ones(mask)}
        self.operations.append(exponential)

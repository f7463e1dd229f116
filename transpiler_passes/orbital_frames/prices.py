"""The two-qubit gates of a Givens rotation, and of an interaction by where its qubits are."""

from typing import Any, NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.ladders import has_squares

GIVENS_GATES = 2
ADJACENT_GATES = 2
"""An interaction of neighbours."""
BUSY_QUBIT_GATES = 4
"""What each qubit between the two adds, if it holds a mode."""
IDLE_QUBIT_GATES = 2
"""What it adds if it is known to be |0⟩."""
_BRIDGE_SPACING = 4
"""On heavy-hex, two rows are joined through an idle qubit at every fourth place."""


def gates_at_distance(distance: Any) -> Any:
    """The gates of an interaction with only busy qubits between its two."""
    return ADJACENT_GATES + BUSY_QUBIT_GATES * (distance - 1)


class SlotPrices(NamedTuple):
    """A guess of an interaction's gates from its two slots, before the lines are placed.

    Attributes:
        along: Shape (slots, slots), for two slots of one line.
        across: The same, for a slot of each line.
    """

    along: Array
    across: Array

    @classmethod
    def on(cls, graph: DeviceGraph, size: int) -> "SlotPrices":
        """For two lines that run side by side on this device, or that meet at their first slots."""
        first, second = np.indices((size, size))
        if graph.is_complete:
            return cls(*np.full((2, size, size), ADJACENT_GATES))
        across = gates_at_distance(abs(first - second) + 1)
        if not has_squares(graph):
            bridges = np.arange(0, size, _BRIDGE_SPACING)[:, None, None]
            detours = (abs(first - bridges) + abs(second - bridges)).min(axis=0)
            bridged = gates_at_distance(detours + 1) + IDLE_QUBIT_GATES
            across = np.minimum(bridged, gates_at_distance(first + second + 1))
        return cls(along=gates_at_distance(abs(first - second)), across=across)

    def total(self, slots: Array, is_across: Array) -> float:
        """The gates of interactions whose ``slots`` have the shape (2, interactions)."""
        first, second = slots
        return float(
            np.where(is_across, self.across[first, second], self.along[first, second]).sum()
        )

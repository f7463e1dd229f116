"""What makes one circuit better than another: its gates, its depth, or its expected error."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from qiskit_tt_mappers.algebra.strings import Move
from qiskit_tt_mappers.devices.graph import DeviceGraph, edge_of
from transpiler_passes.steps.frame import Step
from transpiler_passes.steps.schedule import depth_of_pairs

DEPTH_EXPONENTS = {"balanced": 0.25, "gates": 0.01, "depth": 4.0, "error": 0.4}
"""Searches minimise gates × depth to this power. "balanced" pays 1% of gates for 4% of depth."""
TYPICAL_GATE_ERROR, TYPICAL_IDLE_ERROR = 3e-3, 3e-4
"""A Heron's errors for one gate and for waiting as long, used where a target reports none."""


class Size(NamedTuple):
    """Two-qubit gates, the depth in them, and the summed error of gates and of waiting."""

    gates: int
    depth: int
    error: float

    def rank(self, objective: str) -> tuple[float, int, int]:
        """A key that is least for the best circuit. Ties go to fewer gates, then to less depth."""
        balanced = self.gates * self.depth ** DEPTH_EXPONENTS["balanced"]
        first = balanced if objective == "balanced" else getattr(self, objective)
        return first, self.gates, self.depth


def size_of(steps: Iterable[Step], graph: DeviceGraph) -> Size:
    """The size of steps on the graph's qubits."""
    return size_of_pairs(((step.a, step.b) for step in steps if isinstance(step, Move)), graph)


def size_of_pairs(pairs: Iterable[tuple[int, int]], graph: DeviceGraph) -> Size:
    """The size of two-qubit gates on these pairs. A qubit waits in each layer without a gate."""
    pairs = list(pairs)
    uses, depth, idle = Counter(pairs), depth_of_pairs(pairs), idle_errors(graph)
    error = depth * sum(idle[qubit] for qubit in sorted({q for pair in uses for q in pair}))
    for (a, b), count in sorted(uses.items()):
        gate = graph.couplers.get(edge_of(a, b)) or TYPICAL_GATE_ERROR
        error += count * (gate - idle[a] - idle[b])
    return Size(len(pairs), depth, error)


def idle_errors(graph: DeviceGraph) -> tuple[float, ...]:
    """Each qubit's error for one layer of waiting."""
    return graph.idle or (TYPICAL_IDLE_ERROR,) * graph.num_qubits

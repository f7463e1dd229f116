"""What makes one circuit better than another: its gates, its depth, or its expected error."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from qiskit_tt_mappers.algebra.strings import Move
from qiskit_tt_mappers.devices.graph import DeviceGraph, edge_of
from transpiler_passes.steps.frame import Step

DEPTH_EXPONENTS = {"balanced": 0.25, "gates": 0.01, "depth": 4.0, "error": 0.4}
"""Searches minimise gates × depth to this power. "balanced" pays 1% of gates for 4% of depth."""
TYPICAL_GATE_ERROR = 3e-3
"""A Heron's error for one two-qubit gate, used where a target reports none."""
TYPICAL_IDLE_ERROR = 3e-4
"""Its error for one qubit that waits as long."""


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
    return size_of_pairs(_pairs(steps), graph)


def size_of_pairs(pairs: Iterable[tuple[int, int]], graph: DeviceGraph) -> Size:
    """The size of two-qubit gates on these pairs. A qubit waits in each layer without a gate."""
    pairs = list(pairs)
    uses = Counter(pairs)
    depth = depth_of_pairs(pairs)
    idle = idle_errors(graph)
    # First every qubit waits in every layer. Then each gate replaces the waits of its two qubits.
    error = depth * sum(idle[qubit] for qubit in sorted({q for pair in uses for q in pair}))
    for (a, b), count in sorted(uses.items()):
        gate = graph.couplers.get(edge_of(a, b)) or TYPICAL_GATE_ERROR
        error += count * (gate - idle[a] - idle[b])
    return Size(gates=len(pairs), depth=depth, error=error)


def depth_of(steps: Iterable[Step]) -> int:
    """The depth in moves."""
    return depth_of_pairs(_pairs(steps))


def depth_of_pairs(pairs: Iterable[tuple[int, int]]) -> int:
    """The depth of gates on these pairs of qubits."""
    levels: defaultdict[int, int] = defaultdict(int)
    for a, b in pairs:
        first = levels[a]
        second = levels[b]
        levels[a] = levels[b] = (first if first > second else second) + 1  # Quicker than max.
    return max(levels.values(), default=0)


def _pairs(steps: Iterable[Step]) -> Iterable[tuple[int, int]]:
    return ((step.a, step.b) for step in steps if isinstance(step, Move))


def idle_errors(graph: DeviceGraph) -> tuple[float, ...]:
    """Each qubit's error for one layer of waiting."""
    return graph.idle or (TYPICAL_IDLE_ERROR,) * graph.num_qubits

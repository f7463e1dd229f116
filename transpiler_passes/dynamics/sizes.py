"""What an evolution costs on a device, counted on its steps before any circuit is written."""

from collections.abc import Container
from itertools import chain

from qiskit_tt_mappers.algebra.strings import Move
from qiskit_tt_mappers.devices.graph import DeviceGraph, Edge, edge_of
from transpiler_passes.dynamics.formula import Evolution, schedule
from transpiler_passes.steps.objective import Size, size_of_pairs
from transpiler_passes.steps.stretches import PairRotation, Stretch, with_pair_rotations

_SETTLING_PASSES = 4
"""The passes after the head that are counted gate by gate. By then every two passes add the same
depth, so the rest is extrapolated. More is slower, and changes nothing."""


def evolution_size(
    evolution: Evolution, passes: int, graph: DeviceGraph, fractional: Container[Edge]
) -> Size:
    """The gates, depth and error of this many passes.

    ``fractional`` holds the couplers on which a rotation of two qubits is one RZZ gate.
    """
    head = [_gate_pairs(stretch, fractional) for stretch in evolution.head]
    cycle = [_gate_pairs(stretch, fractional) for stretch in evolution.cycle]

    def counted(count: int) -> Size:
        return size_of_pairs(chain.from_iterable(schedule(head, cycle, count)), graph)

    skipped_cycles = (passes - len(head) - _SETTLING_PASSES) // 2
    if not cycle or skipped_cycles <= 0:
        return counted(passes)
    settled = counted(passes - 2 * skipped_cycles)
    before = counted(passes - 2 * skipped_cycles - 2)
    return Size._make(
        now + skipped_cycles * (now - then) for now, then in zip(settled, before, strict=True)
    )


def _gate_pairs(stretch: Stretch, fractional: Container[Edge]) -> list[Edge]:
    """The qubits of each two-qubit gate."""
    pairs = []
    for step in with_pair_rotations(stretch.steps, fractional):
        gate = step.move if isinstance(step, PairRotation) else step
        if isinstance(gate, Move):
            pairs.append(edge_of(gate.a, gate.b))
    return pairs

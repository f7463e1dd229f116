"""What an evolution costs on a device, counted on its steps before any circuit is written."""

from collections.abc import Container, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from qiskit_tt_mappers.algebra.strings import Move
from qiskit_tt_mappers.devices.graph import DeviceGraph, Edge, edge_of
from transpiler_passes.dynamics.formula import Evolution, is_free, schedule
from transpiler_passes.steps.frame import Step, Turn
from transpiler_passes.steps.objective import Size, size_of_pairs

_SETTLING = 4
"""The passes after the head that are counted gate by gate."""


class Twist(NamedTuple):
    """Turns about one axis between a move and its repeat: one fractional gate."""

    move: Move
    turns: list[Turn]


def fused(steps: Sequence[Step], fractional: Container[Edge]) -> Iterator[Step | Twist]:
    """The steps, with a twist wherever one fits on a coupler that has a fractional gate."""
    k = 0
    while k < len(steps):
        step, end = steps[k], k + 1
        if isinstance(step, Move) and edge_of(step.a, step.b) in fractional:
            while end < len(steps) and is_free(steps[end]) and steps[end][:2] == steps[k + 1][:2]:
                end += 1
            turns = [turn for turn in steps[k + 1 : end] if isinstance(turn, Turn)]
            own = {step.a: step.sigma, step.b: step.tau}
            spreads = turns and own.get(turns[0].qubit, turns[0].letter) != turns[0].letter
            if spreads and end < len(steps) and isinstance(steps[end], Move) and steps[end] == step:
                yield Twist(step, turns)
                k = end + 1
                continue
        yield step
        k += 1


def size_of(
    evolution: Evolution, passes: int, graph: DeviceGraph, fractional: Container[Edge]
) -> Size:
    """The size of this many passes. Once they repeat, each two add the same."""

    def pairs(steps: Sequence[Step]) -> list[Edge]:
        gates = (g.move if isinstance(g, Twist) else g for g in fused(steps, fractional))
        return [edge_of(gate.a, gate.b) for gate in gates if isinstance(gate, Move)]

    def counted(count: int) -> Size:
        return size_of_pairs(chain.from_iterable(schedule(head, cycle, count)), graph)

    head, cycle = ([pairs(s.steps) for s in part] for part in (evolution.head, evolution.cycle))
    further = max(0, (passes - len(head) - _SETTLING) // 2) if cycle else 0
    size = counted(passes - 2 * further)
    if not further:
        return size
    less = counted(passes - 2 * further - 2)
    return Size._make(now + further * (now - then) for now, then in zip(size, less, strict=True))

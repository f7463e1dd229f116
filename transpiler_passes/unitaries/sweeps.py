"""Product formulas: one list of strings, swept through many times, forwards or to and fro.

One sweep is searched, and then repeated or mirrored. So every sweep takes the terms in the same
order, or in its reverse, which is what the formula's order of accuracy rests on.
"""

from collections.abc import Sequence
from dataclasses import replace

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.annealing.interrupts import stop_requested
from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes.frame_search.budget import seconds_for
from transpiler_passes.steps.frame import QUARTER, Step, Turn
from transpiler_passes.steps.program import (
    Program,
    Request,
    best_program,
    joined,
    polished,
    reindexed,
)
from transpiler_passes.unitaries.choice import rotation_program

_MAX_ACROSS, _MAX_PAIRS_ACROSS = 3000, 50_000
"""A second search runs across as many sweeps as have this many strings. Blocks on pairs merge
wherever a sweep meets its mirror image, so for those it goes much further."""
_STRINGS_PER_LONG = 10
"""Strings count as pairs if fewer than one in this many is longer. Long ones slow that search."""


def swept_program(
    request: Request, backward: Sequence[bool], graph: DeviceGraph, settings: Settings
) -> Program:
    """A program whose angle ``n·len(strings) + k`` belongs to string k in sweep n.

    The sweeps all go forwards, or alternate and are even in number.
    """
    count, seconds = len(request.strings), seconds_for(len(request.strings), settings)
    if len(backward) == 1:
        return rotation_program(request, graph, settings, seconds)
    long = sum(string.support.bit_count() > 2 for string in request.strings)
    are_pairs = _STRINGS_PER_LONG * long < count
    most = (_MAX_PAIRS_ACROSS if are_pairs and any(backward) else _MAX_ACROSS) // count
    spans = range(2, 1 + min(most, len(backward)), 1 + any(backward))
    span = max((n for n in spans if len(backward) % n == 0), default=0)
    seconds /= 1 + bool(span)
    single = request._replace(free_end=any(backward), mirrored=any(backward))
    sweep = rotation_program(single, graph, settings, seconds)
    steps: list[Step] = []
    for n, is_backward in enumerate(backward):
        own = _mirror_image(sweep.steps) if is_backward else sweep.steps
        steps += reindexed(own, range(n * count, (n + 1) * count))
    phase = 0 if any(backward) else sweep.phase * len(backward)
    programs = [Program(steps, phase % 8, sweep.starts, sweep.starts)]
    if span and settings.effort and not stop_requested():
        order, repeats = (
            sweep.order if request.groups else list(range(count)),
            len(backward) // span,
        )
        indices = [
            n * count + k for n, b in enumerate(backward[:span]) for k in order[:: 1 - 2 * b]
        ]
        strings = [request.strings[k % count] for k in indices]
        whole = Request(strings, (), request.free_start, request.free_end and repeats == 1)
        part = rotation_program(whole, graph, settings, seconds)
        parts = [replace(part, steps=reindexed(part.steps, indices))] * repeats
        whole_program = joined(parts, [len(strings)] * repeats)
        programs.append(replace(whole_program, starts=part.starts, ends=part.ends))
    return polished(best_program(programs, graph, settings.objective))


def _mirror_image(steps: Sequence[Step]) -> list[Step]:
    """The same rotations in reverse, with every Clifford step undone."""
    return [
        step._replace(factor=-step.factor)
        if isinstance(step, Turn) and step.index == QUARTER
        else step
        for step in reversed(steps)
    ]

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
from transpiler_passes.steps.program import Program, Request, best_program, polished, reindexed
from transpiler_passes.unitaries.choice import rotation_program

_MAX_ACROSS, _MAX_PAIRS_ACROSS = 3000, 100_000
"""Up to this many strings in all, a second search also runs across the sweeps. Blocks on pairs
merge where sweeps meet, and equal ones share a search, so for those it goes much further."""


def swept_program(
    request: Request, backward: Sequence[bool], graph: DeviceGraph, settings: Settings
) -> Program:
    """A program whose angle ``n·len(strings) + k`` belongs to string k in sweep n.

    The sweeps all go forwards, or alternate and are even in number.
    """
    count, seconds = len(request.strings), seconds_for(len(request.strings), settings)
    if len(backward) == 1:
        return rotation_program(request, graph, settings, seconds)
    are_pairs = 10 * sum(string.support.bit_count() > 2 for string in request.strings) < count
    across = count * len(backward) <= (_MAX_PAIRS_ACROSS if are_pairs else _MAX_ACROSS)
    seconds /= 1 + across
    single = request._replace(free_end=any(backward), mirrored=any(backward))
    sweep = rotation_program(single, graph, settings, seconds)
    steps: list[Step] = []
    for n, is_backward in enumerate(backward):
        own = _mirror_image(sweep.steps) if is_backward else sweep.steps
        steps += reindexed(own, range(n * count, (n + 1) * count))
    phase = 0 if any(backward) else sweep.phase * len(backward)
    programs = [polished(Program(steps, phase, sweep.starts, sweep.starts))]
    if across and settings.effort and not stop_requested():
        order = sweep.order if request.groups else list(range(count))
        indices = [n * count + k for n, b in enumerate(backward) for k in order[:: 1 - 2 * b]]
        whole = request._replace(strings=[request.strings[k % count] for k in indices], groups=())
        program = rotation_program(whole, graph, settings, seconds)
        programs.append(replace(program, steps=reindexed(program.steps, indices)))
    return best_program(programs, graph, settings.objective)


def _mirror_image(steps: Sequence[Step]) -> list[Step]:
    """The same rotations in reverse, with every Clifford step undone."""
    return [
        step._replace(factor=-step.factor)
        if isinstance(step, Turn) and step.index == QUARTER
        else step
        for step in reversed(steps)
    ]

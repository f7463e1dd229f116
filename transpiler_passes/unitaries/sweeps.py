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
from transpiler_passes.frame_search.stages import stages_of
from transpiler_passes.steps.frame import QUARTER, Step, Turn
from transpiler_passes.steps.program import (
    Program,
    Request,
    best_program,
    joined,
    polished,
    reindexed,
)
from transpiler_passes.unitaries.choice import Contest, finished_contest, rotation_program

_MAX_ACROSS = 3000
"""A second search runs across as many sweeps as have this many strings. More take longer."""
_MAX_PAIRS_ACROSS = 50_000
"""The same for strings on pairs, whose blocks merge wherever a sweep meets its mirror image."""
_MAX_POLISHED = 2000
"""Up to this many strings in all sweeps, every candidate is written out in full to be ranked."""
_STRINGS_PER_LONG = 10
"""Strings count as pairs if fewer than one in this many is longer. Long ones slow that search."""


def swept_program(
    request: Request, backward: Sequence[bool], graph: DeviceGraph, settings: Settings
) -> Program:
    """A program whose angle ``n·len(strings) + k`` belongs to string k in sweep n.

    Args:
        request: The strings of one sweep.
        backward: For each sweep, whether it takes them in reverse. The sweeps all go forwards, or
            alternate and are even in number.
        graph: The device.
        settings: Those of the searches.
    """
    count = len(request.strings)
    if len(backward) == 1:
        return rotation_program(request, graph, settings, seconds_for(count))
    span = _sweeps_per_search(request, backward) if settings.effort else 0
    is_mirrored = any(backward)
    single_request = request._replace(free_end=is_mirrored, mirrored=is_mirrored)
    joint: dict[tuple[int, ...], Contest] = {}  # By the order of the strings in a sweep.
    if span:
        single = Contest(single_request, graph)
        seconds = seconds_for(count) / 2  # The single sweep and the joint search share the budget.
        for stage in stages_of(settings, seconds=seconds, strings=span * count):
            single.advance(stage.settings, stage.share * seconds)
            if stop_requested():
                break
            order = tuple(single.best("balanced").order if request.groups else range(count))
            if order not in joint:
                joint[order] = Contest(_joint_request(request, order, backward, span), graph)
            joint[order].advance(stage.settings, stage.share * seconds)
    else:
        single = finished_contest(single_request, graph, settings, seconds_for(count))

    # The peephole at the seams may change which candidate is best, but is slow for many sweeps.
    is_short = count * len(backward) <= _MAX_POLISHED

    def finalists(contest: Contest) -> list[Program]:
        return contest.unbeaten() if is_short else [contest.best(settings.objective)]

    programs = [_repeated(sweep, count, backward) for sweep in finalists(single)]
    repeats = len(backward) // max(1, span)
    for order, contest in joint.items():
        angles = _angles_in_turn(order, backward[:span])
        for part in finalists(contest):
            part = replace(part, steps=reindexed(part.steps, angles))
            whole = joined([part] * repeats, [len(angles)] * repeats)
            programs.append(replace(whole, starts=part.starts, ends=part.ends))
    if is_short:
        return best_program(map(polished, programs), graph, settings.objective)
    return polished(best_program(programs, graph, settings.objective))


def _joint_request(
    request: Request, order: Sequence[int], backward: Sequence[bool], span: int
) -> Request:
    """The strings of the first ``span`` sweeps, with those of each in this order."""
    angles = _angles_in_turn(order, backward[:span])
    return Request(
        strings=[request.strings[k % len(order)] for k in angles],
        free_start=request.free_start,
        free_end=request.free_end and span == len(backward),
    )


def _sweeps_per_search(request: Request, backward: Sequence[bool]) -> int:
    """The most sweeps that one search can take and that divide them all, or 0 if not even two."""
    count = len(request.strings)
    long = [string for string in request.strings if string.support.bit_count() > 2]
    are_pairs = _STRINGS_PER_LONG * len(long) < count
    is_mirrored = any(backward)
    most_strings = _MAX_PAIRS_ACROSS if are_pairs and is_mirrored else _MAX_ACROSS
    most_sweeps = min(most_strings // count, len(backward))
    spans = range(2, most_sweeps + 1, 2 if is_mirrored else 1)
    return max((span for span in spans if len(backward) % span == 0), default=0)


def _angles_in_turn(order: Sequence[int], backward: Sequence[bool]) -> list[int]:
    """The indices of the angles of these sweeps, in the order in which they act."""
    angles = []
    for number, is_backward in enumerate(backward):
        angles += [number * len(order) + k for k in (order[::-1] if is_backward else order)]
    return angles


def _repeated(sweep: Program, count: int, backward: Sequence[bool]) -> Program:
    """All sweeps, from the program of one with this many strings."""
    steps: list[Step] = []
    for number, is_backward in enumerate(backward):
        own = _mirror_image(sweep.steps) if is_backward else sweep.steps
        steps += reindexed(own, range(number * count, (number + 1) * count))
    # A mirror image undoes the phase of its sweep.
    phase = 0 if any(backward) else sweep.phase * len(backward)
    return Program(steps=steps, phase=phase % 8, starts=sweep.starts, ends=sweep.starts)


def _mirror_image(steps: Sequence[Step]) -> list[Step]:
    """The same rotations in reverse, with every Clifford step undone."""
    return [
        step._replace(factor=-step.factor)
        if isinstance(step, Turn) and step.index == QUARTER
        else step
        for step in reversed(steps)
    ]

"""Moves that undo a given Clifford on a device, up to a permutation and one-qubit gates."""

from collections.abc import Sequence

import numpy as np

from qiskit_tt_mappers.algebra.strings import Move, PauliString
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes.frame_search.budget import NARROWEST, state_time, widest
from transpiler_passes.frame_search.endings import Ending, eliminate
from transpiler_passes.frame_search.plans import first_plan
from transpiler_passes.frame_search.search import BeamSearcher, SearchTask

_TAIL_EXPONENTS = (0.3, 0.5, 0.7, 0.9)
"""One beam runs for each. A low one finishes a few qubits first, and a high one shortens all."""
_SECONDS_PER_MOVE = 0.006
"""The budget at effort 1, for each move of plain elimination. Twice as much saves about 2%."""


def undoing_moves(
    images: Sequence[tuple[PauliString, PauliString]], graph: DeviceGraph, settings: Settings
) -> list[Move]:
    """The fewest moves found after which each pair of images is on one qubit.

    Args:
        images: The Clifford's images of X and of Z, for each of the graph's qubits.
        graph: Connected, and of at most 64 qubits.
        settings: Its effort sets the width of the beams.
    """
    best = eliminate({qubit: (z, x) for qubit, (x, z) in enumerate(images)}, graph, Ending.PERMUTED)
    task = SearchTask(strings=(), ending=Ending.PERMUTED)
    search = BeamSearcher(task, graph)
    plan = first_plan(task, graph, settings.objective)
    first_frame = [x for x, _ in images] + [z for _, z in images]
    seconds = settings.effort * _SECONDS_PER_MOVE / len(_TAIL_EXPONENTS)
    states = seconds / state_time(graph, rows=3 * graph.num_qubits, weight=graph.num_qubits / 2)
    width = int(np.clip(states, NARROWEST, widest(graph)))
    for exponent in _TAIL_EXPONENTS:
        if len(best) < 2:
            break
        trial = plan._replace(score=plan.score._replace(tail_weight=1.0, tail_exponent=exponent))
        route = search.run(trial, width, len(best) - 1, first_frame=first_frame)
        if route is not None:
            best = route.moves
    return best

"""The beam kernel beside its twin in plain Python."""

import numpy as np
import pytest

from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Z
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from tests.strings import (
    SHAPES,
    random_strings,
)
from transpiler_passes.frame_search.beam import DONE, SPARE, Goal, Start, beam_search
from transpiler_passes.frame_search.costs import costs_of
from transpiler_passes.frame_search.queue import Queue
from transpiler_passes.frame_search.score import UNIT, Score
from transpiler_passes.steps.schedule import depth_of


def settled(window, waiting, size):
    """Emits the single letters that nothing blocks, and refills the window."""
    window, waiting = list(window), list(waiting)
    while True:
        window, waiting = window + waiting[: size - len(window)], waiting[size - len(window) :]
        ready = [
            k for k, s in enumerate(window) if s.support.bit_count() == 1 and is_free(window, k)
        ]
        if not ready:
            return window, waiting
        del window[ready[0]]


def is_free(window, k):
    return not any(window[k].anticommutes(other) for other in window[:k])


def plain_scores(window, moves, cost, score, weights):
    """Σ decay^rank·cost after each move, with the ranks of before it."""
    lateness = [
        int(score.sorting * cost(s)) if is_free(window, k) else 1 << 20
        for k, s in enumerate(window)
    ]
    ranked = sorted(range(len(window)), key=lambda k: (lateness[k] + k, k))
    for move in moves:
        total = behind = 0
        for weight, k in list(zip(weights, ranked))[::-1]:  # noqa: B905
            after = cost(window[k].moved(move))
            total += weight * after
            if is_free(window, k) and cost(window[k]) == 1 and after == 0:
                total += int(behind * (weights[0] / weights[1] - 1) - score.bonus * UNIT)
            behind += weight * cost(window[k])
        yield total


def plain_beam(strings, graph, score, size, width):
    """The moves of a search that may end in any frame."""
    trees = SteinerTrees(graph)
    moves = [Move(a, s, b, t) for a, b in graph.couplers for s in (1, 2, 3) for t in (1, 2, 3)]
    beam, seen, fewest, idle = [(*settled([], strings, size), [])], set(), len(strings) + 1, 0
    while left := min(len(window) + len(waiting) for window, waiting, _ in beam):
        idle, fewest = 0 if left < fewest else idle + 1, min(left, fewest)
        haste = max(1.0, idle / (graph.num_qubits + 2))
        weights = [max(int(UNIT * score.decay ** (r * haste)), r < 2) for r in range(size)]
        offers = []
        for place, (window, waiting, _) in enumerate(beam):
            lag = int((len(window) + len(waiting) - left) * score.bonus * UNIT)
            totals = plain_scores(window, moves, lambda s: trees.cost(s.support), score, weights)
            offers += [(total + lag, place, k) for k, total in enumerate(totals)]
        children = []
        for _, place, k in sorted(offers)[: SPARE * width + 8]:
            window, waiting, made = beam[place]
            window, waiting = settled(
                *([s.moved(moves[k]) for s in row] for row in (window, waiting)), size
            )
            key = (len(waiting), *(string.support for string in window))
            if key not in seen and len(children) < width:
                seen.add(key)
                children.append((window, waiting, [*made, moves[k]]))
        beam = children
    done = [made for window, waiting, made in beam if not window]
    return min(done, key=depth_of)


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize(("seed", "width"), [(0, 1), (1, 3), (2, 8)])
def test_the_kernel_makes_the_moves_of_its_twin(name, seed, width):
    strings, graph = random_strings(np.random.default_rng(seed), 6, 12), SHAPES[name]
    x, z = np.array([string[:2] for string in strings], np.uint64).T.copy()
    queue = Queue(
        x, z, np.full(12, -1), np.arange(12), np.zeros(12, int), np.zeros(1, int), 1, 0.0, False
    )
    frame = np.array([PauliString.single(q, c)[:2] for c in (X, Z) for q in range(6)], np.uint64)
    goal = Goal(np.array(list(graph.couplers)), 0b111_111_111, np.zeros(0, np.uint64), False)
    start = Start(frame[:0], frame, np.zeros(6, np.uint64))
    found = beam_search(
        start, queue, goal, costs_of(graph), Score(), window=5, width=width, max_steps=200
    )
    assert found.status == DONE and sorted(found.emitted) == list(range(12))
    assert [Move(*row) for row in found.moves.tolist()] == plain_beam(
        strings, graph, Score(), 5, width
    )

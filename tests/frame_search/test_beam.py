"""The beam kernel beside its twin in plain Python."""

import numpy as np
import pytest

from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Z
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from tests.strings import (
    SHAPES,
    random_strings,
)
from transpiler_passes.frame_search.beam import DONE, EXTRA, SPARE, Goal, Start, beam_search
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
    """The score after each move, with the ranks of before it."""

    def lateness(k):
        blockers = sum(window[k].anticommutes(other) for other in window[:k])
        if blockers:
            return 1, k + cost(window[k]) + 6 * blockers, k
        return 0, k + score.sorting * cost(window[k]), k

    ranked = sorted(range(len(window)), key=lateness)
    products = [
        (int(score.pair * weights[j]), window[ranked[i]].times(window[k]))
        for j, k in enumerate(ranked[:7])
        for i in range(max(0, j - 3), j)
    ]
    moving_up = int(UNIT * (weights[0] / weights[1] - 1))
    for move in moves:
        total, behind = sum(weight * cost(row.moved(move)) for weight, row in products), 0
        for weight, k in list(zip(weights, ranked))[::-1]:  # noqa: B905
            after = cost(window[k].moved(move))
            total += weight * after
            if is_free(window, k) and cost(window[k]) == 1 and after == 0:
                total += behind * moving_up // int(UNIT) - int(score.bonus * UNIT)
            behind += weight * cost(window[k])
        yield total


def plain_beam(strings, graph, score, size, width):
    """The moves of a search that may end in any frame."""
    trees = SteinerTrees(graph)
    moves = [Move(a, s, b, t) for s in (1, 2, 3) for t in (1, 2, 3) for a, b in graph.couplers]
    beam, seen, fewest, idle = [(*settled([], strings, size), [])], set(), len(strings) + 1, 0
    while left := min(len(window) + len(waiting) for window, waiting, _ in beam):
        idle, fewest = 0 if left < fewest else idle + 1, min(left, fewest)
        haste = max(1.0, idle / (graph.num_qubits + 2))
        shares = (score.decay ** (r * haste) + score.floor / haste**4 for r in range(size))
        weights = [max(int(UNIT * share), r < 2) for r, share in enumerate(shares)]
        offers = []
        for place, (window, waiting, _) in enumerate(beam):
            lag = int((len(window) + len(waiting) - left) * score.bonus * UNIT)
            totals = plain_scores(window, moves, lambda s: trees.cost(s.support), score, weights)
            offers += [(total + lag, place, k) for k, total in enumerate(totals)]
        children = []
        for _, place, k in sorted(offers)[: SPARE * width + EXTRA]:
            window, waiting, made = beam[place]
            window, waiting = settled(
                *([s.moved(moves[k]) for s in row] for row in (window, waiting)), size
            )
            shown = (s.support * (k < 5 or is_free(window, k)) for k, s in enumerate(window))
            key = (len(waiting), *((k, support) for k, support in enumerate(shown) if support))
            if key not in seen and len(children) < width:
                seen.add(key)
                children.append((window, waiting, [*made, moves[k]]))
        beam = children
    done = [made for window, waiting, made in beam if not window]
    return min(done, key=depth_of)


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize(
    ("seed", "width", "size", "score", "word"),
    [
        (0, 1, 5, Score(), np.uint16),
        (1, 3, 9, Score(pair=0.3), np.uint32),
        (2, 4, 18, Score(floor=0.05), np.uint16),
        (3, 3, 9, Score(sorting=2.0, pair=0.2), np.uint64),
    ],
)
def test_the_kernel_makes_the_moves_of_its_twin(name, seed, width, size, score, word):
    count, graph = size + 5, SHAPES[name]
    strings, order = random_strings(np.random.default_rng(seed), 6, count), np.arange(count)
    x, z = np.array([string[:2] for string in strings], np.uint64).T.copy()
    queue = Queue(x, z, order, order.copy(), 0 * order, np.zeros(1, int), 1, 0.0, False)
    rows = [PauliString.single(q, c)[:2] for c in (X, Z) for q in range(6)]
    frames = np.array([rows], np.uint64)
    goal = Goal(np.array(list(graph.couplers)), 0b111_111_111, np.zeros(0, np.uint64), False)
    start, costs = Start(frames[:, :0], frames, np.zeros(6, int)), costs_of(graph, word)
    found = beam_search(start, queue, goal, costs, score, window=size, width=width, max_steps=200)
    assert found.status == DONE and sorted(found.emitted) == list(range(count))
    moves = [Move(*row) for row in found.moves.tolist()]
    assert moves == plain_beam(strings, graph, score, size, width)

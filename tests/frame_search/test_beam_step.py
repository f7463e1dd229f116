"""The beam kernel beside its twin in plain Python."""

import numpy as np
import pytest
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Z
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from tests.strings import (
    SHAPES,
    random_strings,
)
from transpiler_passes.frame_search.beam import EXTRA, SPARE, Goal, Start, beam_search
from transpiler_passes.frame_search.beam_step import DONE
from transpiler_passes.frame_search.costs import costs_of
from transpiler_passes.frame_search.endings import Ending
from transpiler_passes.frame_search.moves import move_table
from transpiler_passes.frame_search.queue import Queue
from transpiler_passes.frame_search.weights import PAIR_GAPS, SHORT_PRODUCT, UNIT, Score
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


def plain_weights(score, impatience, size):
    """For each rank: the weight of its string, and of a short and a long product's move."""
    floor = UNIT * score.floor / impatience**4
    single = UNIT
    pair = UNIT * score.pair / impatience**2
    weights = []
    for _ in range(size):
        weights.append((int(single + floor), int(pair), int(pair * score.pair_far)))
        single *= score.decay**impatience
        pair *= score.pair_decay**impatience
    return weights


def plain_scores(window, moves, cost, score, weights, bonus):
    """The score of a window, and after each move with the ranks of before it."""

    def lateness(k):
        blockers = sum(window[k].anticommutes(other) for other in window[:k])
        if blockers:
            return 1, k + cost(window[k]) + 6 * blockers, k
        return 0, k + score.sorting * cost(window[k]), k

    ranked = sorted(range(len(window)), key=lateness)
    products = [
        (*weights[j][1:], window[ranked[j - gap]].times(window[k]))
        for j, k in enumerate(ranked[: int(score.paired)])
        for gap in PAIR_GAPS
        if gap <= j
    ]
    moving_up = int(UNIT * (weights[0][0] / weights[1][0] - 1))

    def total_after(changed):
        total = behind = 0
        for short, long, row in products:
            after = cost(changed(row))
            total += short * min(after, SHORT_PRODUCT) + long * max(0, after - SHORT_PRODUCT)
        for rank, k in reversed(list(enumerate(ranked))):
            after = cost(changed(window[k]))
            total += weights[rank][0] * after
            if is_free(window, k) and cost(window[k]) == 1 and after == 0:
                total += behind * moving_up // int(UNIT) - bonus
            behind += weights[rank][0] * cost(window[k])
        return total

    return total_after(lambda s: s), [total_after(lambda s, m=m: s.moved(m)) for m in moves]


def plain_beam(strings, graph, moves, score, size, width):
    """The moves of a search that may end in any frame."""
    trees = SteinerTrees(graph)
    beam = [(*settled([], strings, size), [])]
    seen = set()
    fewest = len(strings) + 1
    idle = typical = 0
    impatience = 1
    while left := min(len(window) + len(waiting) for window, waiting, _ in beam):
        idle = 0 if left < fewest else idle + 1
        fewest = min(left, fewest)
        impatience = max(1 + (impatience - 1) * 0.85, idle / (score.wait * graph.num_qubits + 2))
        weights = plain_weights(score, impatience, size)
        bonus = int(UNIT * score.bonus + score.bonus_share * typical)
        offers = []
        scores = []
        for place, (window, waiting, _) in enumerate(beam):
            own, totals = plain_scores(
                window, moves, lambda s: trees.cost(s.support), score, weights, bonus
            )
            base = int(score.trust * (own + (len(window) + len(waiting) - left) * bonus))
            offers += [(base + total - own, place, k) for k, total in enumerate(totals)]
            scores.append(own)
        typical += (sum(scores) / len(scores) - typical) * max(0.3, 1 / (1 + len(beam[0][2])))
        children = []
        for _, place, k in sorted(offers)[: SPARE * width + EXTRA]:
            window, waiting, made = beam[place]
            window, waiting = settled(
                *([s.moved(moves[k]) for s in row] for row in (window, waiting)), size
            )
            shown = [
                (j, string.support)
                for j, string in enumerate(window)
                if j < 4 or (j < score.horizon and is_free(window, j))
            ]
            key = (len(waiting), *shown)
            if key not in seen and len(children) < width:
                seen.add(key)
                children.append((window, waiting, [*made, moves[k]]))
        beam = children
    done = [made for window, waiting, made in beam if not window]
    return min(done, key=depth_of)


def check_against_the_twin(strings, graph, score, size, width):
    qubits = graph.num_qubits
    order = np.arange(len(strings))
    x, z = np.array([string[:2] for string in strings], np.uint64).T.copy()
    queue = Queue(x, z, -1 - order, order.copy(), 0 * order, np.zeros(1, int), 1, 0.0, False)
    rows = [PauliString.single(q, c)[:2] for c in (X, Z) for q in range(qubits)]
    start = Start(np.array([rows], np.uint64), np.zeros(qubits, int))
    table = move_table(tuple(graph.couplers))
    found = beam_search(
        start,
        queue,
        Goal(table, 0b111_111_111, Ending.FREE),
        costs_of(graph),
        Score(*map(float, score)),
        window=size,
        width=width,
        max_steps=200,
    )
    assert found.status == DONE and sorted(found.emitted) == order.tolist()
    moves = [Move(*row) for row in table.rows.tolist() if row[0] != row[2]]
    made = [Move(*row) for row in found.moves.tolist()]
    assert made == plain_beam(strings, graph, moves, score, size, width)


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize(
    ("seed", "width", "size", "score"),
    [
        (0, 1, 5, Score()),
        (1, 3, 9, Score(paired=8, pair=0.15, pair_far=0.5, bonus=2, bonus_share=0.15, wait=0.2)),
        (2, 4, 18, Score(floor=0.05, horizon=6, trust=0.5)),
        (3, 2, 9, Score(sorting=2.0, paired=5, trust=0.6)),
    ],
)
def test_the_kernel_makes_the_moves_of_its_twin(name, seed, width, size, score):
    strings = random_strings(np.random.default_rng(seed), 6, size + 5)
    check_against_the_twin(strings, SHAPES[name], score, size, width)


def test_it_does_so_across_planes_and_blocks_too():
    line = DeviceGraph.of(CouplingMap.from_line(36))
    near = random_strings(np.random.default_rng(0), 5, 8)
    strings = [
        s.relabelled(range(first, first + 5)) for s, first in zip(near, [13, 30] * 4, strict=True)
    ]
    check_against_the_twin(strings, line, Score(paired=3, pair=0.05, trust=0.6), 6, 2)

"""What the router knows and changes: where each qubit is, and what has been done."""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.kernel import helper
from transpiler_passes.steps.schedule import Lists

SWAP_GATES = 3
BLOCK, SWAP, BLOCK_AND_SWAP, DROPPED = 0, 1, 2, 3
EVENT = np.dtype([("kind", np.int64), ("index", np.int64)])
"""``index`` is a block, or for a plain swap an edge."""
_TOTALS = np.dtype(
    [(name, np.int64) for name in ("events", "done", "queued", "swaps", "gates")]
    + [("error", np.float64)]
)
_NEAR = 24
"""Blocks on each side of a qubit's first waiting one that a change can concern."""


class Work(NamedTuple):
    """The blocks to run."""

    qubits: Lists
    followers: Lists
    needs: Array
    """How many blocks each waits for."""
    blocks: Lists
    """For each qubit, the blocks that must be brought together: those on 2 to ``width`` qubits."""
    width: int
    gates: Array
    swap_gates: Array
    """For a block on two qubits, the gates that a swap adds to it."""


class Chip(NamedTuple):
    """A connected graph."""

    edges: Array
    edges_at: Lists
    distances: Array
    errors: Array
    """The error of a gate on each edge."""
    qubit_errors: Array
    """The mean of that over each place's edges."""


class Run(NamedTuple):
    """One routing, under way or done."""

    places: Array
    holders: Array
    """The qubit on each place."""
    times: Array
    """The depth at each place."""
    waiting: Array
    """How many blocks each still waits for; −1 once it is done."""
    first: Array
    """Where in ``work.blocks`` each qubit's first block that is not done stands."""
    events: Array
    event_of: Array
    """Each block's event."""
    latest: Array
    """Each qubit's latest event with a two-qubit gate."""
    stale: Array
    """The qubits whose pulls may have changed."""
    queue: Array
    """The blocks that may be able to run."""
    reach: Array
    """Scratch space."""
    totals: Array


def new_run(work: Work, chip: Chip, places: Array, max_swaps: int) -> Run:
    """A run in which nothing has happened."""
    size, count = len(places), len(work.needs)
    free, totals = np.flatnonzero(work.needs == 0), np.zeros(1, _TOTALS)
    queue = np.empty(2 * count + 4 * _NEAR * size * work.width, np.int64)
    queue[: len(free)], totals["queued"] = free[::-1], len(free)
    return Run(
        places=places.copy(),
        holders=np.argsort(places),
        times=np.zeros(size, np.int64),
        waiting=work.needs.copy(),
        first=work.blocks.starts[:-1].copy(),
        events=np.empty(2 * count + max_swaps + size * work.width, EVENT),
        event_of=np.zeros(count, np.int64),
        latest=np.full(size, -1),
        stale=np.ones(size, np.bool_),
        queue=queue,
        reach=np.empty(size, np.int64),
        totals=totals,
    )


@helper
def gap(block: int, work: Work, chip: Chip, run: Run) -> int:
    """The places that a shortest spanning tree of a block's qubits must cross."""
    qubits, places, start = work.qubits.items, run.places, work.qubits.starts[block]
    count = work.qubits.starts[block + 1] - start
    if count == 2:
        return chip.distances[places[qubits[start]], places[qubits[start + 1]]] - 1
    total, last, reach = 0, 0, run.reach
    for k in range(count):
        reach[k] = 1 << 30
    for _ in range(count - 1):
        reach[last], nearest = 0, -1
        here = places[qubits[start + last]]
        for k in range(count):
            if reach[k]:
                reach[k] = min(reach[k], chip.distances[here, places[qubits[start + k]]])
                if nearest < 0 or reach[k] < reach[nearest]:
                    nearest = k
        total, last = total + reach[nearest] - 1, nearest
    return total


@helper
def _record(kind: int, index: int, run: Run) -> int:
    number = run.totals[0].events
    run.events[number].kind, run.events[number].index = kind, index
    run.totals[0].events += 1
    return number


@helper
def enqueue(block: int, run: Run) -> None:
    """Has ``advance`` look at a block."""
    run.queue[run.totals[0].queued] = block
    run.totals[0].queued += 1


@helper
def advance(work: Work, chip: Chip, run: Run) -> None:
    """Runs each queued block that is free and together, and those that this frees."""
    totals = run.totals[0]
    while totals.queued:
        totals.queued -= 1
        block = run.queue[totals.queued]
        if run.waiting[block]:
            continue
        qubits = work.qubits.items[work.qubits.starts[block] : work.qubits.starts[block + 1]]
        missing = gap(block, work, chip, run)
        if missing and len(qubits) <= work.width:
            continue
        # A ladder crosses each missing place with two gates each way.
        gates, start = work.gates[block] + 4 * missing, 0
        run.waiting[block], run.event_of[block] = -1, _record(BLOCK, block, run)
        totals.done, totals.gates = totals.done + 1, totals.gates + gates
        for qubit in qubits:
            start = max(start, run.times[run.places[qubit]])
        for qubit in qubits[: len(qubits) if gates else 0]:
            place = run.places[qubit]
            run.times[place] = start + (gates if len(qubits) < 4 else 2 * gates // 3)
            totals.error += gates * chip.qubit_errors[place] / len(qubits)
            run.latest[qubit], run.stale[qubit] = run.event_of[block], True
            end = work.blocks.starts[qubit + 1]
            while run.first[qubit] < end and run.waiting[work.blocks.items[run.first[qubit]]] < 0:
                run.first[qubit] += 1
        followers = work.followers
        for other in followers.items[followers.starts[block] : followers.starts[block + 1]]:
            run.waiting[other] -= 1
            if not run.waiting[other]:
                enqueue(other, run)
                _mark(other, work, run)


@helper
def _mark(block: int, work: Work, run: Run) -> None:
    for k in range(work.qubits.starts[block], work.qubits.starts[block + 1]):
        run.stale[work.qubits.items[k]] = True


@helper
def merging(first: int, second: int, work: Work, run: Run) -> int:
    """A finished block on just these two qubits that a swap could join, or −1.

    It is the latest event on both, or nothing has come after it, so that it can be put off.
    """
    lists = work.blocks
    start, stop = lists.starts[first], lists.starts[first + 1]
    for k in range(max(start, run.first[first] - _NEAR), min(stop, run.first[first] + _NEAR)):
        block = lists.items[k]
        at = work.qubits.starts[block]
        if (
            run.waiting[block] < 0
            and work.qubits.starts[block + 1] == at + 2
            and work.qubits.items[at] + work.qubits.items[at + 1] == first + second
            and run.events[run.event_of[block]].kind == BLOCK
        ):
            if run.latest[first] == run.latest[second] == run.event_of[block]:
                return block
            followed = False
            for j in range(work.followers.starts[block], work.followers.starts[block + 1]):
                followed |= run.waiting[work.followers.items[j]] < 0
            if not followed:
                return block
    return -1


@helper
def swap(edge: int, work: Work, chip: Chip, run: Run) -> None:
    """Swaps the qubits on an edge, and queues the blocks that this may let run."""
    a, b = chip.edges[edge, 0], chip.edges[edge, 1]
    first, second = run.holders[a], run.holders[b]
    block = merging(first, second, work, run)
    gates = SWAP_GATES if block < 0 else work.swap_gates[block]
    if block < 0:
        event = _record(SWAP, edge, run)
    else:
        event = run.event_of[block]
        if run.latest[first] == run.latest[second] == event:
            run.events[event]["kind"] = BLOCK_AND_SWAP
        else:
            run.events[event]["kind"] = DROPPED
            event = run.event_of[block] = _record(BLOCK_AND_SWAP, block, run)
    run.totals[0].swaps += 1
    run.totals[0].gates += gates
    run.totals[0].error += gates * chip.errors[edge]
    run.times[a] = run.times[b] = max(run.times[a], run.times[b]) + gates
    run.holders[a], run.holders[b], run.places[first], run.places[second] = second, first, b, a
    for qubit in (first, second):
        run.latest[qubit], run.stale[qubit] = event, True
        start = run.first[qubit]
        for other in work.blocks.items[
            start : min(start + 2 * _NEAR, work.blocks.starts[qubit + 1])
        ]:
            if run.waiting[other] >= 0:
                _mark(other, work, run)
            if not run.waiting[other]:
                enqueue(other, run)

"""The router: swaps that bring the qubits of each block together.

Every block that is free to go pulls on its qubits. Each swap is the one that shortens those pulls
most for its gates and its layer, and only the couplers near a change are scored again.
"""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import GOLDEN, Array, mix
from qiskit_tt_mappers.algebra.kernel import helper, kernel
from transpiler_passes.routing.state import (
    SWAP_GATES,
    Chip,
    Run,
    Work,
    advance,
    enqueue,
    gap,
    merging,
    new_run,
    swap,
)

VIEW = 64
"""Waiting blocks that pull on one qubit at most."""
_LOOKAHEAD, _FADE = 6, 0.7
"""Of those that are not free yet, this many pull, each weaker than the last by this factor."""
_PATIENCE = 60
"""Swaps with no block done, before one block's qubits are brought together by force."""
SWAPS_PER_SEED = 6
"""Fewer make a change of one seed too small to matter, and more make it a fresh start."""
_GATE_OFFSET = 0.5
"""Added to a swap's gates, so that a free swap has a finite worth. Less favours those more."""


class Tactics(NamedTuple):
    """How swaps are chosen."""

    exponent: float = 0.7
    """A block pulls with its gap to this power. Lower finishes near blocks first."""
    thrift: float = 0.5
    """The gain is divided by the swap's gates to this power."""
    haste: float = 0.02
    """The gain that one layer of delay is worth."""
    foresight: float = 0.5
    """The pull of the first block that is not free yet."""
    noise: float = 0.1


@helper
def _pulls(qubit: int, work: Work, chip: Chip, run: Run, prices: Array, foresight: float) -> float:
    total, weight, ahead = 0.0, foresight, 0
    first = run.first[qubit]
    for k in range(first, min(first + VIEW, work.blocks.starts[qubit + 1])):
        block = work.blocks.items[k]
        if not run.waiting[block]:
            total += float(prices[gap(block, work, chip, run)])
        elif run.waiting[block] > 0:
            total += weight * float(prices[gap(block, work, chip, run)])
            weight, ahead = weight * _FADE, ahead + 1
            if ahead == _LOOKAHEAD:
                break
    return total


@helper
def _gain(
    a: int, b: int, work: Work, chip: Chip, run: Run, prices: Array, tactics: Tactics
) -> float:
    """How much swapping the qubits on a and b shortens the pulls, for its gates."""
    first, second, gain = run.holders[a], run.holders[b], 0.0
    for sign in (1, -1):
        gain += sign * _pulls(first, work, chip, run, prices, tactics.foresight)
        gain += sign * _pulls(second, work, chip, run, prices, tactics.foresight)
        run.places[first], run.places[second] = run.places[second], run.places[first]
    if gain < 1e-9:
        return 0.0
    block = merging(first, second, work, run)
    gates = SWAP_GATES if block < 0 else int(work.swap_gates[block])
    return gain * ((SWAP_GATES + _GATE_OFFSET) / (gates + _GATE_OFFSET)) ** tactics.thrift


@helper
def _force(work: Work, chip: Chip, run: Run) -> None:
    """Walks each qubit of the tightest free block up to those of it that came before."""
    block, least = -1, 1 << 30
    for other in range(len(run.waiting)):
        if not run.waiting[other] and gap(other, work, chip, run) < least:
            block, least = other, gap(other, work, chip, run)
    qubits = work.qubits.items[work.qubits.starts[block] : work.qubits.starts[block + 1]]
    for count in range(1, len(qubits)):
        while True:
            here, goal = run.places[qubits[count]], run.places[qubits[0]]
            for qubit in qubits[1:count]:
                if chip.distances[here, run.places[qubit]] < chip.distances[here, goal]:
                    goal = run.places[qubit]
            if chip.distances[here, goal] == 1:
                break
            for edge in chip.edges_at.items[
                chip.edges_at.starts[here] : chip.edges_at.starts[here + 1]
            ]:
                there = chip.edges[edge, 0] + chip.edges[edge, 1] - here
                if chip.distances[there, goal] < chip.distances[here, goal]:
                    swap(edge, work, chip, run)
                    break
    enqueue(block, run)
    advance(work, chip, run)


@helper
def _route(
    work: Work, chip: Chip, run: Run, tactics: Tactics, seeds: Array, prices: Array, gains: Array
) -> bool:
    advance(work, chip, run)
    idle = swaps = 0
    while run.totals[0].done < len(run.waiting):
        if run.totals[0].events + len(chip.distances) * work.width + len(run.waiting) > len(
            run.events
        ):
            return False
        best, highest, before = -1, -np.inf, run.totals[0].done
        seed = seeds[swaps // SWAPS_PER_SEED % len(seeds)]
        for edge in range(len(chip.edges)):
            a, b = chip.edges[edge, 0], chip.edges[edge, 1]
            if run.stale[run.holders[a]] or run.stale[run.holders[b]]:
                gains[edge] = _gain(a, b, work, chip, run, prices, tactics)
            if gains[edge] > 0:
                luck = np.float64(mix(seed + GOLDEN * np.uint64(edge)) >> np.uint64(40)) / (1 << 24)
                delay = max(run.times[a], run.times[b])
                value = gains[edge] * (1 + tactics.noise * luck) - tactics.haste * delay
                if value > highest:
                    best, highest = edge, value
        for qubit in range(len(run.stale)):
            run.stale[qubit] = False
        if best < 0 or idle > _PATIENCE:
            _force(work, chip, run)
        else:
            swap(best, work, chip, run)
            advance(work, chip, run)
        idle, swaps = 0 if run.totals[0].done > before else idle + 1, swaps + 1
    return True


@kernel
def _run(work: Work, chip: Chip, run: Run, tactics: Tactics, seeds: Array) -> bool:
    prices = np.arange(len(chip.distances) * work.width + 1) ** tactics.exponent
    return _route(work, chip, run, tactics, seeds, prices, np.zeros(len(chip.edges)))


def route(
    work: Work, chip: Chip, places: Array, tactics: Tactics, seeds: Array, max_swaps: int
) -> Run | None:
    """Runs every block, starting with qubit q on ``places[q]``. None if it needs too many swaps.

    Each seed decides the close calls of a few swaps, so changing one keeps the swaps before them.
    """
    run = new_run(work, chip, places, max_swaps)
    return run if _run(work, chip, run, tactics, seeds) else None

"""The kernel of the beam search.

Each step scores every move from every state, and builds the best children that differ.
"""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import ONE, ZERO, Array, lowest_bit
from qiskit_tt_mappers.algebra.kernel import helper, inner
from qiskit_tt_mappers.algebra.lanes import LANES, bits_of, lanes_of, load, store, where
from transpiler_passes.frame_search.beam_state import (
    Layout,
    make_child,
    rebase,
    settle,
    signature,
    strings_left,
    unpack,
)
from transpiler_passes.frame_search.costs import Costs
from transpiler_passes.frame_search.moves import FAN, MoveTable
from transpiler_passes.frame_search.queue import Queue
from transpiler_passes.frame_search.score import (
    MAX_CHANGE,
    Scratch,
    score_moves,
    score_pairs,
    score_tail,
    score_window,
    set_weights,
)
from transpiler_passes.frame_search.shortlist import CODE_BITS, Shortlist, put_in_order, thin_out
from transpiler_passes.frame_search.weights import MAX_PAIRED, UNIT, Score

DONE = 0
PAUSED = 1
STALLED = 2
_PATIENCE = 20
"""Steps with no string emitted before the search gives up, beside those for each qubit."""
_PATIENCE_PER_QUBIT = 6
"""Any ladder takes less than two moves a qubit."""
_CALMING = 0.85
"""The share of its impatience that a search keeps from one step to the next."""
_FOLLOWING = 0.3
"""The weight of the latest step in the typical score."""
_MAX_LAG = 1000
"""Strings that a state is counted to be behind at most, so that its score fits in 32 bits."""
_NEVER = 1 << 62
"""More than any score or count."""


class Beam(NamedTuple):
    """The states of two steps, how each was reached, and what they may do."""

    states: Array
    """Of shape (2, width, words). A step's states are in the half of its parity."""
    layout: Layout
    moves: MoveTable
    allowed: int
    """A mask of the kinds of move that may be made."""
    homes: Array
    """For each Pauli row, the qubit that it must end on, as a mask; 0 for any."""
    is_group: bool
    """Whether tail rows may be multiplied by each other."""
    history: Array
    """Of shape (steps, width): the place of each state's parent, and below it the move's code."""
    shortlist: Shortlist
    """Candidates, by score and the same number."""
    changes: Array
    """What each move of one block adds to the score."""
    seen: Array
    """A hash table of recent signatures."""


class BeamProgress(NamedTuple):
    """Where a search stands."""

    status: int = PAUSED
    step: int = 0
    best: int = 0
    """The place of the best state."""
    alive: int = 1
    idle: int = 0
    """Steps since the strings left last fell below ``fewest``, or the tail below ``lowest``."""
    fewest: int = _NEVER
    lowest: int = _NEVER
    impatience: float = 1.0
    """Above 1, the view is shortened by this factor."""
    typical: float = 0.0
    """A running mean of the states' scores, without their bonus."""


class _View(NamedTuple):
    """How one step looks at its states. The bonus and the weight are in units."""

    left: int
    """The fewest strings that a state has left."""
    bonus: int
    tail_weight: int
    horizon: int


class _Survey(NamedTuple):
    """What scoring the states of one step has shown."""

    offered: int
    """The moves on the shortlist."""
    best: int
    done: int
    """The place of the shallowest state that has ended, or −1."""
    least: int
    mean: float
    """These two are of the states' scores, without their bonus."""


@helper
def _deepest(state: Array, layout: Layout) -> np.uint64:
    """The qubits on which a move adds a layer, as a mask."""
    found = ZERO
    for qubit in range(0, layout.depth - layout.levels, LANES):
        is_deepest = load(state, layout.levels + qubit) == state[np.uint64(layout.depth)]
        found |= bits_of(is_deepest) << np.uint64(qubit)
    return found


@helper
def _propose(
    beam: Beam, scratch: Scratch, parent: tuple[int, ...], size: int, bound: int
) -> tuple[int, int]:
    """Adds a state's moves that score under the bound to the shortlist, and returns both anew.

    The parent is its place, its score, its rows that count, its deepest qubits and a layer's price.
    """
    place, total, rows, deepest, layer = parent
    moves = beam.moves
    for block in range(len(moves.shifts)):
        a = (load(moves.ends, 2 * LANES * block), moves.shifts[block, 0])
        b = (load(moves.ends, 2 * LANES * block + LANES), moves.shifts[block, 1])
        adds_layer = (a[0] & deepest >> a[1] | b[0] & deepest >> b[1]) != 0
        start = where(adds_layer, lanes_of(layer, np.int16), 0)
        sums = score_moves(scratch.rows, scratch.changes, rows, a, b, start)
        room = max(-MAX_CHANGE, min(MAX_CHANGE, (bound >> CODE_BITS) + 1 - total))
        first_number = (place << moves.code_bits) + FAN * block
        for sigma in range(3):
            found = ZERO  # A mask of the 48 moves with this σ.
            for tau in range(3):
                kind = 3 * sigma + tau
                store(beam.changes, LANES * kind, sums[kind])
                if beam.allowed >> kind & 1:
                    found |= bits_of((sums[kind] < room) & (a[0] != 0)) << np.uint64(LANES * tau)
            while found:
                code = 3 * LANES * sigma + lowest_bit(found)
                found &= found - ONE
                score = total + beam.changes[np.uint64(code)]
                beam.shortlist.keys[np.uint64(size)] = score << CODE_BITS | first_number + code
                size += 1
        if size >= 2 * beam.shortlist.wanted:
            size, bound = thin_out(beam.shortlist, size)
    return size, bound


@helper
def _score_state(
    state: Array, beam: Beam, costs: Costs, score: Score, scratch: Scratch, view: _View
) -> tuple[int, int]:
    """The score of a state's Pauli rows, and how many of them count."""
    layout = beam.layout
    unpack(state, layout, 0, layout.scored if view.tail_weight else layout.tail, scratch.words)
    window = score_window(state, layout, costs, score.sorting, view.bonus, scratch)
    filled = np.int64(state[np.uint64(layout.filled)])
    paired = min(min(filled, MAX_PAIRED), np.int64(score.paired))
    pairs, rows = score_pairs(filled, paired, costs, scratch)
    tail = 0
    if view.tail_weight:
        if beam.is_group:
            rebase(state, layout, costs, scratch.words)
        tail, rows = score_tail(rows, layout, view.tail_weight, beam.homes, costs, scratch)
    return window + pairs + tail, rows


@helper
def _survey(
    beam: Beam,
    states: Array,
    queue: Queue,
    costs: Costs,
    score: Score,
    scratch: Scratch,
    view: _View,
) -> _Survey:
    """Scores these states, and puts their best moves on the shortlist."""
    layout = beam.layout
    layer = np.int64(score.depth * UNIT)
    first_depth = np.int64(states[0, np.uint64(layout.depth)])
    offered = summed = best = 0
    done = -1
    bound = best_total = least = _NEVER
    for place in range(len(states)):
        state = states[np.uint64(place)]
        own, rows = _score_state(state, beam, costs, score, scratch, view)
        summed += own
        least = min(least, own)
        lag = strings_left(state, layout, queue) - view.left
        depth = np.int64(state[np.uint64(layout.depth)])
        is_done = view.left + lag == 0 and own == 0
        if is_done and (done < 0 or depth < states[done, layout.depth]):
            done = place
        total = int(score.trust * (own + min(lag, _MAX_LAG) * view.bonus))
        total += int(layer * (depth - first_depth))
        if total < best_total:
            best = place
            best_total = total
        parent = (place, total, rows, _deepest(state, layout), layer)
        offered, bound = _propose(beam, scratch, parent, offered, bound)
    return _Survey(offered, best, done, least, summed / len(states))


@helper
def _breed(
    beam: Beam, step: int, offered: int, queue: Queue, costs: Costs, words: Array, view: _View
) -> int:
    """Builds the best of the offered children that are new. Returns how many."""
    layout = beam.layout
    parents = beam.states[step & 1]
    children = beam.states[1 - (step & 1)]
    code_bits = np.uint64(beam.moves.code_bits)
    alive = 0
    for k in range(np.uint64(put_in_order(beam.shortlist, offered))):
        number = np.uint64(beam.shortlist.keys[k] & ((1 << CODE_BITS) - 1))
        move = beam.moves.rows[number & ((ONE << code_bits) - ONE)]
        child = children[np.uint64(alive)]
        make_child(parents[number >> code_bits], child, layout, move)
        if not child[np.uint64(layout.filled)]:
            child[np.uint64(layout.closing)] += 1
        settle(child, layout, queue, costs, words)
        code = signature(child, layout, view.horizon, view.tail_weight > 0)
        slot = code & np.uint64(len(beam.seen) - 1)
        mark = np.uint32(code >> np.uint64(32))
        beam.history[np.uint64(step), np.uint64(alive)] = number
        alive += beam.seen[slot] != mark  # A child that is not new is written over.
        beam.seen[slot] = mark
        if alive == len(children):
            break
    return alive


@inner
def advance(
    beam: Beam,
    queue: Queue,
    costs: Costs,
    score: Score,
    scratch: Scratch,
    progress: BeamProgress,
    until: int,
) -> BeamProgress:
    """Goes on until this step, or until the search ends."""
    layout = beam.layout
    qubits = len(costs.neighbours)
    _, step, _, alive, idle, fewest, lowest, impatience, typical = progress
    while True:
        states = beam.states[step & 1]
        # A search that goes on scores this step again.
        before = (alive, idle, fewest, lowest, impatience, typical)
        left = _NEVER
        for place in range(np.uint64(alive)):
            if step == 0:
                settle(states[place], layout, queue, costs, scratch.words)
            left = min(left, strings_left(states[place], layout, queue))
        idle = 0 if left < fewest else idle + 1
        fewest = min(left, fewest)
        impatience = max(1 + (impatience - 1) * _CALMING, idle / (score.wait * qubits + 2))
        set_weights(scratch.weights, score, impatience)
        tail_weight = 0
        if layout.scored > layout.tail:
            tail_weight = int(UNIT * score.tail_weight * score.tail_decay ** (left * impatience))
        bonus = int(UNIT * score.bonus + score.bonus_share * typical)
        view = _View(left, bonus, tail_weight, int(score.horizon))

        found = _survey(beam, states[:alive], queue, costs, score, scratch, view)
        typical += (found.mean - typical) * max(_FOLLOWING, 1 / (step + 1))
        if left == 0 and found.least < lowest:
            idle = 0
            lowest = found.least
        if found.done >= 0:
            return BeamProgress(DONE, step, found.done, *before)
        if idle > _PATIENCE + _PATIENCE_PER_QUBIT * qubits:
            return BeamProgress(STALLED, step, found.best, *before)
        if step == until:
            return BeamProgress(PAUSED, step, found.best, *before)
        alive = _breed(beam, step, found.offered, queue, costs, scratch.words, view)
        if not alive:
            return BeamProgress(STALLED, step, found.best, *before)
        step += 1

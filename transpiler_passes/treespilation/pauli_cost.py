"""The Pauli cost, Σ 2(2s − k − 1) over the strings, and the kernel that anneals it."""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import ONE, ZERO, Array, lowest_bit
from qiskit_tt_mappers.algebra.kernel import inner, kernel
from qiskit_tt_mappers.annealing.metropolis import accepts
from qiskit_tt_mappers.devices.steiner import Wiring, remembered_cost
from transpiler_passes.treespilation.moves import (
    BRAID,
    MODE,
    PARENT,
    QUBIT,
    X_LINK,
    Y_LINK,
    Z_LINK,
    chance,
    propose,
)

_X_PART, _Z_PART = 0, 1
"""``strings[majorana, part]`` holds the words of a Majorana's X part or of its Z part."""


class PauliCost(NamedTuple):
    """The distinct Majorana monomials, how often each occurs, and the device that prices them."""

    masks: Array
    counts: Array
    wiring: Wiring
    memo: Array


class _Tally(NamedTuple):
    """Each monomial's cost before and after a move, and room for ``_recount``."""

    before: Array
    after: Array
    changed: Array
    support: Array


@inner
def _majoranas(nodes: Array, strings: Array) -> None:
    """Writes the X and Z words of each Majorana, without signs, on the device's qubits."""
    for node in range(len(nodes)):
        for side in (X_LINK, Y_LINK):
            string = strings[2 * nodes[node, MODE] + (side ^ nodes[node, BRAID])]
            for word in range(strings.shape[2]):
                string[_X_PART, word] = string[_Z_PART, word] = ZERO
            here, link = node, side
            while nodes[here, link] >= 0:
                here, link = nodes[here, link], Z_LINK
            while here >= 0:
                qubit, above = nodes[here, QUBIT], nodes[here, PARENT]
                string[_X_PART, qubit >> 6] |= np.uint64(link != Z_LINK) << np.uint64(qubit & 63)
                string[_Z_PART, qubit >> 6] |= np.uint64(link != X_LINK) << np.uint64(qubit & 63)
                link = Y_LINK * (nodes[above, Y_LINK] == here) + Z_LINK * (
                    nodes[above, Z_LINK] == here
                )
                here = above


@inner
def _recount(cost: PauliCost, old: Array, new: Array, tally: _Tally) -> int:
    """The total under the strings ``new``. Only terms that differ under ``old`` are recounted."""
    masks, changed, support = cost.masks, tally.changed, tally.support
    for word in range(len(changed)):
        changed[word] = ZERO
    for k in range(len(new)):
        for word in range(len(support)):
            differ = old[k, _X_PART, word] ^ new[k, _X_PART, word]
            if differ | (old[k, _Z_PART, word] ^ new[k, _Z_PART, word]):
                changed[k >> 6] |= ONE << np.uint64(k & 63)
    total = 0
    for term in range(len(masks)):
        touched = ZERO
        for word in range(len(changed)):
            touched |= masks[term, word] & changed[word]
        tally.after[term] = tally.before[term]
        if touched:
            for word in range(len(support)):
                x = z = ZERO
                for part in range(len(changed)):
                    rest = masks[term, part]
                    while rest:
                        k = 64 * part + lowest_bit(rest)
                        x, z = x ^ new[k, _X_PART, word], z ^ new[k, _Z_PART, word]
                        rest &= rest - ONE
                support[word] = x | z
            tally.after[term] = 2 * remembered_cost(support, cost.wiring, cost.memo)
        total += tally.after[term] * cost.counts[term]
    return total


@inner
def _assign(target: Array, source: Array) -> None:
    for k in range(len(source)):
        target[k] = source[k]


@kernel
def anneal_tree(
    nodes: Array,
    best: Array,
    lowest: float,
    cost: PauliCost,
    moves: Array,
    temperatures: Array,
    counter: Array,
) -> tuple[int, float]:
    """Makes one move a temperature on ``nodes``, and keeps in ``best`` any tree below ``lowest``.

    Returns:
        The costs of ``nodes`` and of ``best``.
    """
    adjacency, distances, _ = cost.wiring
    words = adjacency.shape[1]
    old = np.zeros((2 * len(nodes), 2, words), np.uint64)
    new = np.zeros((2 * len(nodes), 2, words), np.uint64)
    tally = _Tally(
        np.zeros(len(cost.masks), np.int64),
        np.zeros(len(cost.masks), np.int64),
        np.zeros(cost.masks.shape[1], np.uint64),
        np.zeros(words, np.uint64),
    )
    trial, total = nodes.copy(), 0
    flat_nodes, flat_trial = nodes.ravel(), trial.ravel()
    for step in range(-1, len(temperatures)):  # Step −1 makes no move: it prices the start.
        if step >= 0 and not propose(trial, moves, distances, counter):
            continue
        _majoranas(trial, new)
        price, luck = _recount(cost, old, new, tally), chance(counter)
        if step >= 0 and not accepts(price - total, temperatures[step], luck):
            _assign(flat_trial, flat_nodes)
            continue
        _assign(flat_nodes, flat_trial)
        _assign(tally.before, tally.after)
        old, new, total = new, old, price
        if total < lowest:
            lowest = total
            _assign(best.ravel(), flat_nodes)
    return total, lowest

"""The Pauli cost, Σ 2(2s − k − 1) over the strings, and the kernel that anneals it."""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import ONE, ZERO, Array, lowest_bit
from qiskit_tt_mappers.algebra.kernel import inner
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


class TreeWorkspace(NamedTuple):
    """Room for ``anneal_tree``, which makes no array itself."""

    trial: Array
    """The tree that a move is tried on."""
    old: Array
    new: Array
    """The Majorana strings before and after a move."""
    before: Array
    after: Array
    """Each monomial's cost before and after a move."""
    changed: Array
    """The mask of the Majoranas that a move changes."""
    support: Array

    @classmethod
    def of(cls, nodes: Array, cost: PauliCost) -> "TreeWorkspace":
        """Fresh room for one call on this tree."""
        adjacency, _, _ = cost.wiring
        words = adjacency.shape[1]
        old, new = np.zeros((2, 2 * len(nodes), 2, words), np.uint64)
        before, after = np.zeros((2, len(cost.masks)), np.int64)
        changed, support = np.zeros(cost.masks.shape[1], np.uint64), np.zeros(words, np.uint64)
        return cls(nodes.copy(), old, new, before, after, changed, support)


@inner
def _majoranas(nodes: Array, strings: Array) -> None:
    """Writes the X and Z words of each Majorana, without signs, on the device's qubits."""
    for node in range(len(nodes)):
        for side in range(X_LINK, Z_LINK):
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
def _recount(cost: PauliCost, old: Array, new: Array, room: TreeWorkspace) -> int:
    """The total under the strings ``new``. Only terms that differ under ``old`` are recounted."""
    masks, counts, wiring, memo = cost.masks, cost.counts, cost.wiring, cost.memo
    before, after, changed, support = room.before, room.after, room.changed, room.support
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
        after[term] = before[term]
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
            after[term] = 2 * remembered_cost(support, wiring, memo)
        total += after[term] * counts[term]
    return total


@inner
def _assign(target: Array, source: Array) -> None:
    for k in range(len(source)):
        target[k] = source[k]


@inner
def anneal_tree(
    nodes: Array,
    best: Array,
    lowest: float,
    cost: PauliCost,
    moves: Array,
    temperatures: Array,
    counter: Array,
    room: TreeWorkspace,
) -> tuple[int, float]:
    """Makes one move a temperature on ``nodes``, and keeps in ``best`` any tree below ``lowest``.

    Returns:
        The costs of ``nodes`` and of ``best``.
    """
    _, distances, _ = cost.wiring
    trial, old, new, total = room.trial, room.old, room.new, 0
    flat_nodes, flat_trial, flat_best = nodes.reshape(-1), trial.reshape(-1), best.reshape(-1)
    for step in range(-1, len(temperatures)):  # Step −1 makes no move: it prices the start.
        if step >= 0 and not propose(trial, moves, distances, counter):
            continue
        _majoranas(trial, new)
        price, luck = _recount(cost, old, new, room), chance(counter)
        if step >= 0 and not accepts(price - total, temperatures[step], luck):
            _assign(flat_trial, flat_nodes)
            continue
        _assign(flat_nodes, flat_trial)
        _assign(room.before, room.after)
        old, new, total = new, old, price
        if total < lowest:
            lowest = total
            _assign(flat_best, flat_nodes)
    return total, lowest

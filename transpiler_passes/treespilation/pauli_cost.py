"""The Pauli cost, Σ 2(2s − k − 1) over the strings, and the kernel that anneals it."""

import numpy as np

from qiskit_tt_mappers.algebra.bits import ONE, ZERO, Array, lowest_bit
from qiskit_tt_mappers.algebra.kernel import inner, kernel
from qiskit_tt_mappers.devices.steiner import Wiring, remembered_cost
from transpiler_passes.treespilation.moves import BRAID, MODE, PARENT, QUBIT, draw, propose


@inner
def _majoranas(nodes: Array, strings: Array) -> None:
    """Writes the X and Z words of each Majorana, without signs, on the device's qubits."""
    for node in range(len(nodes)):
        for side in range(2):
            string = strings[2 * nodes[node, MODE] + (side ^ nodes[node, BRAID])]
            for word in range(strings.shape[2]):
                string[0, word] = string[1, word] = ZERO
            here, link = node, side
            while nodes[here, link] >= 0:
                here, link = nodes[here, link], 2
            while here >= 0:
                qubit, above = nodes[here, QUBIT], nodes[here, PARENT]
                string[0, qubit >> 6] |= np.uint64(link < 2) << np.uint64(qubit & 63)
                string[1, qubit >> 6] |= np.uint64(link > 0) << np.uint64(qubit & 63)
                link = (nodes[above, 1] == here) + 2 * (nodes[above, 2] == here)
                here = above


@inner
def _recount(
    masks: Array, old: Array, new: Array, costs: Array, wiring: Wiring, memo: Array, scratch: Array
) -> int:
    """Returns the total under ``new``, recounting only the terms that it changes.

    Rows 0 and 1 of ``costs`` are each term's cost before and after, and row 2 its multiplicity.
    """
    changed, support = scratch[0, : masks.shape[1]], scratch[1, : new.shape[2]]
    for word in range(len(changed)):
        changed[word] = ZERO
    for k in range(len(new)):
        for word in range(len(support)):
            if (old[k, 0, word] ^ new[k, 0, word]) | (old[k, 1, word] ^ new[k, 1, word]):
                changed[k >> 6] |= ONE << np.uint64(k & 63)
    total = 0
    for term in range(len(masks)):
        touched = ZERO
        for word in range(len(changed)):
            touched |= masks[term, word] & changed[word]
        costs[1, term] = costs[0, term]
        if touched:
            for word in range(len(support)):
                x = z = ZERO
                for part in range(len(changed)):
                    rest = masks[term, part]
                    while rest:
                        k = 64 * part + lowest_bit(rest)
                        x, z, rest = x ^ new[k, 0, word], z ^ new[k, 1, word], rest & (rest - ONE)
                support[word] = x | z
            costs[1, term] = 2 * remembered_cost(support, wiring, memo)
        total += costs[1, term] * costs[2, term]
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
    masks: Array,
    counts: Array,
    moves: Array,
    temperatures: Array,
    counter: Array,
    wiring: Wiring,
    memo: Array,
) -> tuple[int, float]:
    """Makes one Metropolis move a temperature. Returns the costs of ``nodes`` and of ``best``."""
    words = wiring[0].shape[1]
    old = np.zeros((2 * len(nodes), 2, words), np.uint64)
    new = np.zeros((2 * len(nodes), 2, words), np.uint64)
    scratch = np.zeros((2, max(words, masks.shape[1])), np.uint64)
    costs, trial = np.zeros((3, len(masks)), np.int64), nodes.copy()
    _assign(costs[2], counts)
    flat_nodes, flat_trial, total = nodes.ravel(), trial.ravel(), 0
    for step in range(-1, len(temperatures)):
        if step >= 0 and not propose(trial, moves, wiring[1], counter):
            continue
        _majoranas(trial, new)
        cost = _recount(masks, old, new, costs, wiring, memo, scratch)
        chance = (1 + draw(counter, 1 << 30)) / (1 << 30)
        if step >= 0 and cost - total > -temperatures[step] * np.log(chance):
            _assign(flat_trial, flat_nodes)
            continue
        _assign(flat_nodes, flat_trial)
        _assign(costs[0], costs[1])
        old, new, total = new, old, cost
        if total < lowest:
            lowest = total
            _assign(best.ravel(), flat_nodes)
    return total, lowest

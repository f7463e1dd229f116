"""Pauli strings as columns of bits, and the kernels that move them (arXiv:2502.11933).

``columns[q, letter]`` has one bit for each string, set if the string anticommutes with that letter
on qubit q. The first ``words`` words are the terms that the cost counts. The Majorana strings ride
behind them, so that the mapping itself comes out at the end.
"""

import numpy as np

from qiskit_tt_mappers.algebra.bits import GOLDEN, ONE, ZERO, Array, lowest_bit, mix, popcount
from qiskit_tt_mappers.algebra.kernel import inner
from qiskit_tt_mappers.devices.steiner import Wiring, remembered_cost

WEIGHT, WEIGHTED, STEINER = 0, 1, 2
Cost = tuple[int, int, Array, Array, Wiring, Array]
"""The kind; the words of terms; for WEIGHTED, the weight of every value of every byte; and for
STEINER, each term's support above two rows of scratch, the graph and its memo."""


@inner
def _weight_change(columns: Array, words: int, a: int, sigma: int, b: int, tau: int) -> int:
    u, v = columns[a, sigma], columns[b, tau]
    p, q = columns[a, 1 + (sigma == 1)], columns[b, 1 + (tau == 1)]
    change = 0
    for w in range(np.uint64(words)):
        change += popcount(u[w] | (p[w] ^ v[w])) - popcount(u[w] | p[w])
        change += popcount(v[w] | (q[w] ^ u[w])) - popcount(v[w] | q[w])
    return change


@inner
def _weigh(weights: Array, w: int, word: np.uint64) -> float:
    total, byte = 0.0, 8 * w
    while word:
        total += weights[byte, word & np.uint64(255)]
        word, byte = word >> np.uint64(8), byte + 1
    return total


@inner
def _toggled(columns: Array, w: int, a: int, sigma: int, b: int, tau: int) -> tuple[Array, Array]:
    """The terms that gain or lose qubit a, and those that gain or lose b. σ = 0 is a swap."""
    if not sigma:
        differ = (columns[a, 1, w] | columns[a, 2, w]) ^ (columns[b, 1, w] | columns[b, 2, w])
        return differ, differ
    return columns[b, tau, w] & ~columns[a, sigma, w], columns[a, sigma, w] & ~columns[b, tau, w]


@inner
def _other_change(
    columns: Array, cost: Cost, a: int, sigma: int, b: int, tau: int, commit: bool
) -> float:
    kind, words, weights, supports, wiring, memo = cost
    change, old, new = 0.0, supports[-1], supports[-2]
    for w in range(words):
        on_a, on_b = _toggled(columns, w, a, sigma, b, tau)
        if kind == WEIGHTED:
            has_a, has_b = columns[a, 1, w] | columns[a, 2, w], columns[b, 1, w] | columns[b, 2, w]
            change += _weigh(weights, w, on_a & ~has_a) - _weigh(weights, w, on_a & has_a)
            change += _weigh(weights, w, on_b & ~has_b) - _weigh(weights, w, on_b & has_b)
            continue
        rest = on_a | on_b
        while rest:
            bit = np.uint64(lowest_bit(rest))
            rest &= rest - ONE
            row = supports[64 * w + np.int64(bit)]
            for k in range(len(row)):
                old[k] = new[k] = row[k]
            new[a >> 6] ^= (on_a >> bit & ONE) << np.uint64(a & 63)
            new[b >> 6] ^= (on_b >> bit & ONE) << np.uint64(b & 63)
            if commit:
                for k in range(len(row)):
                    row[k] = new[k]
            else:
                change += remembered_cost(new, wiring, memo) - remembered_cost(old, wiring, memo)
    return change


@inner
def _cost_change(columns: Array, cost: Cost, a: int, sigma: int, b: int, tau: int) -> float:
    """What C(σ, τ) would add to the cost."""
    if cost[0] == WEIGHT:
        return _weight_change(columns, cost[1], a, sigma, b, tau)
    return _other_change(columns, cost, a, sigma, b, tau, False)


@inner
def apply_gate(columns: Array, cost: Cost, a: int, b: int, gate: Array) -> None:
    """Applies (σ, τ, ρ): C(σ, τ), and then, unless ρ is 0, the gate on a that keeps only ρ."""
    sigma, tau, kept = gate[0], gate[1], gate[2]
    if cost[0] == STEINER:
        _other_change(columns, cost, a, sigma, b, tau, True)
    for letter in range(1, 4):
        first, second = columns[a, letter], columns[b, letter]
        for w in range(len(first)):
            if not sigma:
                first[w], second[w] = second[w], first[w]
                continue
            first[w] ^= columns[b, tau, w] if letter != sigma else ZERO
            second[w] ^= columns[a, sigma, w] if letter != tau else ZERO
    if kept:
        first, second = columns[a, kept % 3 + 1], columns[a, (kept + 1) % 3 + 1]
        for w in range(len(first)):
            first[w], second[w] = second[w], first[w]


@inner
def list_pairs(columns: Array, cost: Cost, pairs: Array) -> int:
    """Lists the ordered pairs of qubits worth a move: for Pauli weight, those sharing a term."""
    count = 0
    for a in range(len(columns)):
        for b in range(a):
            shared = ONE if cost[0] == STEINER else ZERO
            for w in range(cost[1]):
                shared |= (columns[a, 1, w] | columns[a, 2, w]) & (
                    columns[b, 1, w] | columns[b, 2, w]
                )
                if shared:
                    pairs[count], pairs[count + 1] = a << 16 | b, b << 16 | a
                    count += 2
                    break
    return count


@inner
def _copy(source: Array, target: Array) -> None:
    for q in range(len(source)):
        for letter in range(1, 4):
            for w in range(source.shape[2]):
                target[q, letter, w] = source[q, letter, w]


@inner
def anneal(
    columns: Array,
    best: Array,
    totals: Array,
    cost: Cost,
    gates: Array,
    temperatures: Array,
    relative: bool,
    block: int,
    counter: np.uint64,
    pairs: Array,
    known: Array,
    clocks: Array,
) -> None:
    """Makes ``block`` Metropolis moves at each temperature, times the cost if ``relative``.

    ``totals`` holds the cost of ``columns`` and of ``best``. Unless it is empty, ``known`` keeps
    each move's change and when it was found; ``clocks`` says when each qubit last changed.
    """
    total, now, remember = totals[0], 1, len(known) > 0
    everywhere = cost[0] == STEINER  # Then a move changes the cost of moves on other qubits.
    for temperature in temperatures:
        count = np.uint64(list_pairs(columns, cost, pairs))
        for _ in range(block if count else 0):
            counter += GOLDEN
            word = mix(counter)
            pair = pairs[(word >> np.uint64(32)) * count >> np.uint64(32)]
            g = np.int64((word & np.uint64(0xFFFF)) * np.uint64(len(gates)) >> np.uint64(16))
            a, b = pair >> 16, pair & 0xFFFF
            if remember and known[a, b, g, 1] >= (now if everywhere else max(clocks[a], clocks[b])):
                change = known[a, b, g, 0]
            else:
                if cost[0] == WEIGHT:  # Passing the whole cost would take as long as the count.
                    change = _weight_change(columns, cost[1], a, gates[g, 0], b, gates[g, 1])
                else:
                    change = _other_change(columns, cost, a, gates[g, 0], b, gates[g, 1], False)
                if remember:
                    known[a, b, g, 0], known[a, b, g, 1] = change, now
            if change > 0:
                heat = temperature * total if relative else temperature
                if change > 16 * heat:
                    continue
                if (mix(word) >> np.uint64(11)) * 2.0**-53 >= np.exp(-change / heat):
                    continue
                if total < totals[1]:
                    totals[1] = total
                    _copy(columns, best)
            apply_gate(columns, cost, a, b, gates[g])
            total, now = total + change, now + 1
            clocks[a] = clocks[b] = now
    totals[0] = total
    if total < totals[1]:
        totals[1] = total
        _copy(columns, best)


@inner
def all_changes(columns: Array, cost: Cost, gates: Array, pairs: Array, changes: Array) -> int:
    """Fills ``changes[pair, gate]`` for the pairs that ``list_pairs`` gives, and counts those."""
    count = list_pairs(columns, cost, pairs)
    for k in range(count):
        a, b = pairs[k] >> 16, pairs[k] & 0xFFFF
        for g in range(len(gates)):
            changes[k, g] = _cost_change(columns, cost, a, gates[g, 0], b, gates[g, 1])
    return count

"""Pauli strings as columns of bits, and the kernels that move them (arXiv:2502.11933).

``columns[q, letter]`` has one bit for each string, set if the string anticommutes with that letter
on qubit q. The first ``words`` words are the terms that the cost counts. The Majorana strings ride
behind them, so that the mapping itself comes out at the end.
"""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import GOLDEN, ONE, ZERO, Array, lowest_bit, mix, popcount
from qiskit_tt_mappers.algebra.kernel import inner
from qiskit_tt_mappers.algebra.strings import X, Z
from qiskit_tt_mappers.annealing.metropolis import accepts
from qiskit_tt_mappers.devices.steiner import Wiring, remembered_cost

WEIGHT, WEIGHTED, STEINER = 0, 1, 2
SIGMA, TAU, KEPT = 0, 1, 2
"""The places in a row of a table of gates. See ``apply_gate``."""
PAIR_BITS = 16
"""A pair of qubits (a, b) is packed as a << PAIR_BITS | b."""
_SECOND = (1 << PAIR_BITS) - 1
_CHANGE, _WHEN = 0, 1
_HOPELESS = 16
"""A rise of more temperatures than this is taken once in 10⁷, so it is not worth an exponential."""


class Cost(NamedTuple):
    """What the kernels need to price a move."""

    kind: int
    words: int
    """The words of a column that hold terms."""
    weights: Array
    """For WEIGHTED: the weight of every value of every byte of a column."""
    supports: Array
    """For STEINER: each term's qubits, kept in step with the columns."""
    scratch: Array
    """Room for one support before a move, and after it."""
    wiring: Wiring
    memo: Array


class Course(NamedTuple):
    """The moves of one call of ``anneal``: ``block`` at each temperature, drawn from ``gates``."""

    gates: Array
    temperatures: Array
    block: int
    relative: bool
    """Whether a temperature is a share of the current cost."""
    counter: np.uint64
    """Where the random numbers start."""


class Workspace(NamedTuple):
    """Room for ``anneal``, which makes no array itself."""

    pairs: Array
    known: Array
    """``known[a, b, gate]`` is a move's change and when it was found. Empty to remember none."""
    clocks: Array
    """When each qubit last changed."""


@inner
def _weight_change(columns: Array, words: int, a: int, sigma: int, b: int, tau: int) -> int:
    u, v = columns[a, sigma], columns[b, tau]
    p, q = columns[a, Z if sigma == X else X], columns[b, Z if tau == X else X]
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
        differ = (columns[a, X, w] | columns[a, Z, w]) ^ (columns[b, X, w] | columns[b, Z, w])
        return differ, differ
    return columns[b, tau, w] & ~columns[a, sigma, w], columns[a, sigma, w] & ~columns[b, tau, w]


@inner
def _other_change(
    columns: Array, cost: Cost, a: int, sigma: int, b: int, tau: int, commit: bool
) -> float:
    weights, wiring, memo = cost.weights, cost.wiring, cost.memo
    change, old, new = 0.0, cost.scratch[0], cost.scratch[1]
    for w in range(cost.words):
        on_a, on_b = _toggled(columns, w, a, sigma, b, tau)
        if cost.kind == WEIGHTED:
            has_a, has_b = columns[a, X, w] | columns[a, Z, w], columns[b, X, w] | columns[b, Z, w]
            change += _weigh(weights, w, on_a & ~has_a) - _weigh(weights, w, on_a & has_a)
            change += _weigh(weights, w, on_b & ~has_b) - _weigh(weights, w, on_b & has_b)
            continue
        rest = on_a | on_b
        while rest:
            bit = np.uint64(lowest_bit(rest))
            rest &= rest - ONE
            row = cost.supports[64 * w + np.int64(bit)]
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
    if cost.kind == WEIGHT:
        return _weight_change(columns, cost.words, a, sigma, b, tau)
    return _other_change(columns, cost, a, sigma, b, tau, False)


@inner
def apply_gate(columns: Array, cost: Cost, a: int, b: int, gate: Array) -> None:
    """Applies (σ, τ, ρ): C(σ, τ), and then, unless ρ is 0, the gate on a that keeps only ρ."""
    sigma, tau, kept = gate[SIGMA], gate[TAU], gate[KEPT]
    if cost.kind == STEINER:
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
            shared = ONE if cost.kind == STEINER else ZERO
            for w in range(cost.words):
                shared |= (columns[a, X, w] | columns[a, Z, w]) & (
                    columns[b, X, w] | columns[b, Z, w]
                )
                if shared:
                    pairs[count], pairs[count + 1] = a << PAIR_BITS | b, b << PAIR_BITS | a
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
    total: float,
    best: Array,
    lowest: float,
    cost: Cost,
    course: Course,
    room: Workspace,
) -> tuple[float, float]:
    """Walks ``columns``, whose cost is ``total``, and keeps in ``best`` any below ``lowest``.

    Returns:
        The new ``total`` and ``lowest``.
    """
    gates, counter = course.gates, course.counter
    pairs, known, clocks = room.pairs, room.known, room.clocks
    now, remember = 1, len(known) > 0
    everywhere = cost.kind == STEINER  # Then a move changes the cost of moves on other qubits.
    for temperature in course.temperatures:
        count = np.uint64(list_pairs(columns, cost, pairs))
        for _ in range(course.block if count else 0):
            counter += GOLDEN
            word = mix(counter)  # Its high bits choose the pair, and its low bits the gate.
            pair = pairs[(word >> np.uint64(32)) * count >> np.uint64(32)]
            g = np.int64((word & np.uint64(0xFFFF)) * np.uint64(len(gates)) >> np.uint64(16))
            a, b = pair >> PAIR_BITS, pair & _SECOND
            if remember and known[a, b, g, _WHEN] >= (
                now if everywhere else max(clocks[a], clocks[b])
            ):
                change = known[a, b, g, _CHANGE]
            else:
                sigma, tau = gates[g, SIGMA], gates[g, TAU]
                if cost.kind == WEIGHT:  # Passing the whole cost would take as long as the count.
                    change = _weight_change(columns, cost.words, a, sigma, b, tau)
                else:
                    change = _other_change(columns, cost, a, sigma, b, tau, False)
                if remember:
                    known[a, b, g, _CHANGE], known[a, b, g, _WHEN] = change, now
            if change > 0:
                heat = temperature * total if course.relative else temperature
                if change > _HOPELESS * heat:
                    continue
                if not accepts(change, heat, (mix(word) >> np.uint64(11)) * 2.0**-53):
                    continue
                if total < lowest:  # A best place needs a copy only when the walk leaves it.
                    lowest = total
                    _copy(columns, best)
            apply_gate(columns, cost, a, b, gates[g])
            total, now = total + change, now + 1
            clocks[a] = clocks[b] = now
    if total < lowest:
        lowest = total
        _copy(columns, best)
    return total, lowest


@inner
def all_changes(columns: Array, cost: Cost, gates: Array, pairs: Array, changes: Array) -> int:
    """Fills ``changes[pair, gate]`` for the pairs that ``list_pairs`` gives, and counts those."""
    count = list_pairs(columns, cost, pairs)
    for k in range(count):
        a, b = pairs[k] >> PAIR_BITS, pairs[k] & _SECOND
        for g in range(len(gates)):
            changes[k, g] = _cost_change(columns, cost, a, gates[g, SIGMA], b, gates[g, TAU])
    return count

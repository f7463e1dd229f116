"""One state of the beam search, and the kernels that change it.

A state is a row of words. Its first half holds X parts and its second half Z parts, of the window
of waiting strings, then of the tail rows, then of the frame: the images of X(j) and Z(j). After
them come, for each place in the window, the earlier places that anticommute with it; then the
number of strings in the window; and last the index of the next string to enter it.
"""

import numpy as np

from qiskit_tt_mappers.algebra.bits import GOLDEN, ONE, ZERO, Array, lowest_bit, mix, popcount
from qiskit_tt_mappers.algebra.kernel import inner
from qiskit_tt_mappers.devices.steiner import Wiring, remembered_cost

Layout = tuple[int, int, int]
"""The places in the window, the tail rows, and all the rows."""
Costs = tuple[Array, Array, Wiring, Array, Array]
"""The supports in a memo, their ladder costs, the graph, its own memo, and one word of scratch."""


@inner
def toggles(support: np.uint64, costs: Costs) -> int:
    """The memo row whose entry q is the cost with qubit q toggled, and whose last is the cost."""
    keys, values, wiring, memo, word = costs
    size = values.shape[1] - 1
    fits = size < 64 and len(keys) == 1 << size
    slot = np.int64(support if fits else mix(support) & np.uint64(len(keys) - 1))
    if keys[slot] != support:
        keys[slot] = support
        near = support
        for qubit in range(size):
            near |= wiring[0][qubit, 0] if support >> np.uint64(qubit) & ONE else ZERO
        for qubit in range(size + 1):
            if qubit == size or near >> np.uint64(qubit) & ONE:
                word[0] = support if qubit == size else support ^ ONE << np.uint64(qubit)
                values[slot, qubit] = remembered_cost(word, wiring, memo)
    return slot  # type: ignore[return-value]


@inner
def apply_move(state: Array, rows: int, a: int, sigma: int, b: int, tau: int) -> None:
    """Conjugates every row by C(σ, τ), ignoring signs."""
    ua, ub = np.uint64(a), np.uint64(b)
    sx, sz = np.uint64(sigma & 1) << ua, np.uint64(sigma >> 1) << ua
    tx, tz = np.uint64(tau & 1) << ub, np.uint64(tau >> 1) << ub
    xs, zs = state[:rows], state[rows : 2 * rows]
    for row in range(rows):
        x, z = xs[row], zs[row]
        on_a, on_b = ZERO - (((x & sz) ^ (z & sx)) >> ua), ZERO - (((x & tz) ^ (z & tx)) >> ub)
        xs[row] = x ^ (on_a & tx) ^ (on_b & sx)
        zs[row] = z ^ (on_a & tz) ^ (on_b & sz)


@inner
def settle(state: Array, layout: Layout, strings: Array) -> None:
    """Emits each single letter that nothing blocks, and refills the window from ``strings``."""
    window, tail, rows = layout
    blockers, frame, size = 2 * rows, window + tail, (rows - window - tail) // 2
    count, head, place = np.int64(state[-2]), np.int64(state[-1]), 0
    while place < count or (count < window and head < len(strings)):
        if place == count:
            x = z = blocked = ZERO
            for half in range(2):
                rest = strings[head, half]
                while rest:
                    row = frame + half * size + lowest_bit(rest)
                    x, z, rest = x ^ state[row], z ^ state[rows + row], rest & (rest - ONE)
            for k in range(count):
                odd = popcount((x & state[rows + k]) ^ (z & state[k])) & 1
                blocked |= np.uint64(odd) << np.uint64(k)
            state[count], state[rows + count], state[blockers + count] = x, z, blocked
            count, head = count + 1, head + 1
        support = state[place] | state[rows + place]
        if state[blockers + place] or support & (support - ONE):
            place += 1
            continue
        count, low = count - 1, (ONE << np.uint64(place)) - ONE
        for k in range(place, count):
            state[k], state[rows + k] = state[k + 1], state[rows + k + 1]
            blocked = state[blockers + k + 1]
            state[blockers + k] = (blocked & low) | (blocked >> ONE & ~low)
    state[-2], state[-1] = count, head


@inner
def rebase(state: Array, layout: Layout, costs: Costs) -> None:
    """Multiplies tail rows, which generate a commuting group, by others where that is cheaper."""
    window, tail, rows = layout
    word = costs[4]
    for i in range(window, window + tail):
        support = state[i] | state[rows + i]
        word[0] = support
        own = remembered_cost(word, costs[2], costs[3])
        for j in range(window, window + tail):
            x, z = state[i] ^ state[j], state[rows + i] ^ state[rows + j]
            if i != j and own and support & ~(x | z):
                word[0] = x | z
                cost = remembered_cost(word, costs[2], costs[3])
                if cost < own:
                    state[i], state[rows + i], own, support = x, z, cost, x | z


@inner
def signature(state: Array, layout: Layout, with_tail: bool) -> np.uint64:
    """A hash of the supports, which one-qubit gates do not change."""
    window, tail, rows = layout
    code = state[-1]
    for row in range(np.int64(state[-2])):
        code = code * GOLDEN + (state[row] | state[rows + row])
    code = mix(code)
    for row in range(window, window + tail * with_tail):
        code = (code ^ code >> np.uint64(32)) * GOLDEN + (state[row] | state[rows + row])
    return mix(code) | ONE

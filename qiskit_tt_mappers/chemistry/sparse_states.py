"""Products of excitations, simulated on the determinants that matter.

An excitation is a row (removed, added) of two words. Its operator T empties the first modes, lowest
first, and fills the second, highest first. With an angle θ it applies exp(θ(T − T†)).
"""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import ONE, ZERO, Array, lowest_bit, ones, popcount
from qiskit_tt_mappers.algebra.kernel import kernel
from qiskit_tt_mappers.ansatz.excitations import excitation_generator
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz


class Links(NamedTuple):
    """For each excitation, the pairs of determinants with (T − T†)|source⟩ = |target⟩."""

    starts: Array
    sources: Array
    targets: Array


def reference_of(num_orbitals: int, particles: tuple[int, int]) -> np.uint64:
    """The determinant that fills the first orbitals."""
    return np.uint64((1 << particles[0]) - 1 | ((1 << particles[1]) - 1) << num_orbitals)


def to_ansatz(
    excitations: Array, angles: Array, modes: list[int], num_modes: int, occupied: list[int]
) -> FermionicAnsatz:
    """The same product as an ansatz, in which bit j is mode ``modes[j]``. These must ascend."""
    generators = [
        excitation_generator(
            (tuple(modes[j] for j in ones(added)), tuple(modes[j] for j in ones(removed))[::-1]),
            num_modes,
        )
        for removed, added in excitations.tolist()
    ]
    return FermionicAnsatz(num_modes, occupied, generators, angles.tolist())


@kernel
def passed_modes(flip: np.uint64) -> np.uint64:
    """The other modes whose electrons give a sign to an excitation of these modes."""
    passed, rest = ZERO, flip
    while rest:
        bit = ONE << np.uint64(lowest_bit(rest))
        passed ^= bit - ONE
        rest ^= bit
    return passed & ~flip


def follow(
    reference: np.uint64, excitations: Array, angles: Array, limit: int
) -> tuple[Array, Array, float]:
    """Applies the excitations, and keeps the ``limit`` determinants that were ever largest.

    Returns:
        The sorted determinants, their amplitudes, and the squared norm that was dropped.
    """
    states, amplitudes, peaks = np.array([reference]), np.ones(1), np.ones(1)
    dropped = 0.0
    for (removed, added), angle in zip(excitations, angles, strict=True):
        states, amplitudes, peaks = _excite(states, amplitudes, peaks, removed, added, angle)
        if len(states) > limit:
            kept = peaks > np.partition(peaks, -limit - 1)[-limit - 1] * (1 + 1e-9)
            dropped += float(np.sum(amplitudes[~kept] ** 2))
            states, amplitudes, peaks = states[kept], amplitudes[kept], peaks[kept]
    return states, amplitudes, dropped


@kernel
def _excite(
    states: Array, old: Array, peaks: Array, removed: np.uint64, added: np.uint64, angle: float
) -> tuple[Array, Array, Array]:
    # Flipping the same modes of determinants that agree on them keeps their order, so the images
    # of the forward and of the backward moves are sorted lists, and are merged with the states.
    flip, count = removed | added, len(states)
    passed, cosine, sine = passed_modes(flip), np.cos(angle), np.sin(angle)
    forward, backward = (
        np.nonzero(states & flip == removed)[0],
        np.nonzero(states & flip == added)[0],
    )
    room = count + len(forward) + len(backward)
    merged, new, highest = np.empty(room, np.uint64), np.zeros(room), np.zeros(room)
    own = f = b = at = 0
    while own < count or f < len(forward) or b < len(backward):
        state = states[own] if own < count else ~ZERO
        if f < len(forward):
            state = min(state, states[forward[f]] ^ flip)
        if b < len(backward):
            state = min(state, states[backward[b]] ^ flip)
        turn = sine * (1 - 2 * (popcount(state & passed) & 1))
        if own < count and states[own] == state:
            moved = state & flip == removed or state & flip == added
            new[at], highest[at] = old[own] * (cosine if moved else 1.0), peaks[own]
            own += 1
        if f < len(forward) and states[forward[f]] ^ flip == state:
            new[at] += turn * old[forward[f]]
            f += 1
        if b < len(backward) and states[backward[b]] ^ flip == state:
            new[at] -= turn * old[backward[b]]
            b += 1
        merged[at], highest[at] = state, max(highest[at], abs(new[at]))
        at += 1
    return merged[:at], new[:at], highest[:at]


def links_of(states: Array, excitations: Array) -> Links:
    """The pairs within a sorted set. A determinant whose partner is missing is left alone."""
    return Links(*_links(states, excitations))


@kernel
def _links(states: Array, excitations: Array) -> tuple[Array, Array, Array]:
    room = len(excitations) * (len(states) // 2)
    sources, targets = np.empty(room, np.uint32), np.empty(room, np.uint32)
    starts, at = np.zeros(len(excitations) + 1, np.int64), 0
    for k in range(len(excitations)):
        removed, flip = excitations[k, 0], excitations[k, 0] | excitations[k, 1]
        passed, partner = passed_modes(flip), 0
        for own, state in enumerate(states):
            if state & flip == removed:
                while partner < len(states) - 1 and states[partner] < state ^ flip:
                    partner += 1
                if states[partner] == state ^ flip:
                    odd = popcount(state & passed) & 1
                    sources[at], targets[at] = (partner, own) if odd else (own, partner)
                    at += 1
        starts[k + 1] = at
    return starts, sources[:at].copy(), targets[:at].copy()


@kernel
def turn(links: Links, angles: Array, vector: Array, first: int, last: int) -> None:
    """Applies the excitations from ``first`` up to ``last`` to a vector, in place."""
    for k in range(first, last):
        cosine, sine = np.cos(angles[k]), np.sin(angles[k])
        for at in range(links.starts[k], links.starts[k + 1]):
            s, t = links.sources[at], links.targets[at]
            vector[s], vector[t] = (
                cosine * vector[s] - sine * vector[t],
                sine * vector[s] + cosine * vector[t],
            )


@kernel
def overlap(links: Links, k: int, bra: Array, ket: Array) -> tuple[float, float]:
    """⟨bra|T − T†|ket⟩ for excitation k, and the squared norm of the ket that it acts on."""
    total = weight = 0.0
    for at in range(links.starts[k], links.starts[k + 1]):
        s, t = links.sources[at], links.targets[at]
        total += bra[t] * ket[s] - bra[s] * ket[t]
        weight += ket[s] ** 2 + ket[t] ** 2
    return total, weight


@kernel
def sweep_back(
    links: Links, angles: Array, state: Array, pushed: Array, probes: Links
) -> tuple[Array, Array]:
    """The ``overlap`` of H|state⟩ with the state, taken back through the excitations.

    Returns:
        That of each excitation, whose first column is half the energy's derivative by its angle,
        and that of each probe if it stood before each excitation, or at the end.
    """
    count, extra = len(angles), len(probes.starts) - 1
    own, probed = np.zeros((count, 2)), np.zeros((extra, count + 1, 2))
    state, pushed, backwards = state.copy(), pushed.copy(), -angles
    for k in range(count, -1, -1):
        for probe in range(extra):
            probed[probe, k, 0], probed[probe, k, 1] = overlap(probes, probe, pushed, state)
        if k:
            own[k - 1, 0], own[k - 1, 1] = overlap(links, k - 1, pushed, state)
            turn(links, backwards, state, k - 1, k)
            turn(links, backwards, pushed, k - 1, k)
    return own, probed

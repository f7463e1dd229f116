"""States as lists of determinants with their amplitudes.

``SparseState`` holds the state of any ansatz, and gives its expectation values. The kernels below
it serve optimisers, which evaluate one product of real excitations at many angles.

A determinant is a 64-bit word whose bit j is mode j. An excitation is a row (removed, added) of two
such words. Its operator T empties the first modes, lowest first, and fills the second, highest
first. With an angle θ it applies exp(θ(T − T†)).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse

from qiskit_tt_mappers.algebra import gf2
from qiskit_tt_mappers.algebra.bits import ONE, ZERO, Array, lowest_bit, mask_of, ones, popcount
from qiskit_tt_mappers.algebra.hermitian import hermitian_images
from qiskit_tt_mappers.algebra.kernel import kernel
from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.algebra.weighted import Weighted, amplitudes_of, by_flip
from qiskit_tt_mappers.ansatz.excitations import excitation_generator
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.encodings.tree import TernaryTree

WORD_BITS = 64
_TIE = 1e-9
"""Amplitudes that agree to this share are equal by symmetry, and are kept or dropped together."""


class TooManyDeterminantsError(ValueError):
    """A state does not fit in the determinants that it was allowed."""


class SparseState:
    """The state of an ansatz, on any number of modes. Its generators need conserve nothing.

    Args:
        ansatz: The ansatz.
        angles: A number for each of its generators.
        max_determinants: The most that the state may have after any generator.
        truncate: Whether to go on with the largest determinants, normalised, beyond that limit.

    Attributes:
        determinants: Distinct words. Up to 64 modes, bit j is mode j. Beyond, bit k says whether
            the k-th independent flip of the generators has been applied to the reference.
        amplitudes: One complex number for each.

    Raises:
        TooManyDeterminantsError: The limit is passed, or there are over 64 independent flips.
    """

    def __init__(
        self,
        ansatz: FermionicAnsatz,
        angles: Sequence[float] | Array,
        *,
        max_determinants: int,
        truncate: bool = False,
    ) -> None:
        self._encoding = TernaryTree.jordan_wigner(ansatz.num_modes).encoding()
        self._reference = mask_of(ansatz.occupied)
        live = [(row, angle) for row, angle in zip(ansatz.terms, angles, strict=True) if angle]
        self._flips: gf2.Span | None = None
        if ansatz.num_modes > WORD_BITS:
            masks = list({term.mask: None for row, _ in live for term in row})
            self._flips = gf2.Span(image.x for image in hermitian_images(self._encoding, masks))
            if len(self._flips.basis) > WORD_BITS:
                raise TooManyDeterminantsError(
                    f"the state has {len(self._flips.basis)} independent excitations, but the "
                    f"limit is {WORD_BITS}."
                )
        first = self._reference if self._flips is None else 0
        self.determinants = np.array([first], np.uint64)
        self.amplitudes = np.ones(1, complex)
        for row, angle in live:
            strings = self._strings([term.mask for term in row])
            weighted = [(s, term.weight) for s, term in zip(strings, row, strict=True) if s]
            for flip, group in by_flip(weighted).items():
                self._rotate(flip, group, float(angle))
                if truncate:
                    self._keep_largest(max_determinants)
                elif len(self.determinants) > max_determinants:
                    raise TooManyDeterminantsError(
                        f"the state has more than {max_determinants:,} determinants."
                    )

    def _strings(self, masks: Sequence[int]) -> list[PauliString | None]:
        """Each monomial as a string on the words, or None if it leads out of the flips' span."""
        images = hermitian_images(self._encoding, masks)
        return [self._on_words(image) for image in images]

    def _on_words(self, image: PauliString) -> PauliString | None:
        if self._flips is None:
            return image
        if image.x not in self._flips:
            return None
        signed = image.turned(2 * (image.z & self._reference).bit_count())
        x = self._flips.coordinates(image.x)
        return PauliString(x, gf2.products(self._flips.basis, image.z), signed.phase)

    def _rotate(self, flip: int, group: Weighted, angle: float) -> None:
        """Applies exp(−iθF), where F|b⟩ = f(b)|b ⊕ flip⟩, and so F² = |f|²."""
        field = amplitudes_of(group, self.determinants) * angle
        staying = np.cos(abs(field)) * self.amplitudes
        moving = -1j * field * np.sinc(abs(field) / math.pi) * self.amplitudes
        reached = np.concatenate([self.determinants, self.determinants ^ np.uint64(flip)])
        parts = np.concatenate([staying, moving])
        distinct, place = np.unique(reached, return_inverse=True)
        sums = np.bincount(place, parts.real) + 1j * np.bincount(place, parts.imag)
        self.determinants = distinct[sums != 0]
        self.amplitudes = sums[sums != 0]

    def _keep_largest(self, count: int) -> None:
        # Rounding lets the words, not the last bits, order amplitudes that symmetry makes equal.
        kept = np.argsort(-abs(self.amplitudes).round(12), kind="stable")[:count]
        self.determinants = self.determinants[kept]
        self.amplitudes = self.amplitudes[kept] / np.linalg.norm(self.amplitudes[kept])

    def values(self, masks: Sequence[int]) -> Array:
        """The expectation value of each Hermitian monomial, given as in ``ansatz.terms``."""
        order = np.argsort(self.determinants)
        words, amplitudes = self.determinants[order], self.amplitudes[order]
        with_flip: dict[int, list[tuple[int, PauliString]]] = {}
        for k, string in enumerate(self._strings(masks)):
            if string is not None:
                with_flip.setdefault(string.x, []).append((k, string))
        values = np.zeros(len(masks))
        for flip, entries in with_flip.items():
            partners = words ^ np.uint64(flip)
            found = np.minimum(np.searchsorted(words, partners), len(words) - 1)
            paired = words[found] == partners
            sources = words[paired]
            products = amplitudes[found[paired]].conj() * amplitudes[paired]
            for k, string in entries:
                values[k] = (amplitudes_of([(string, 1.0)], sources) @ products).real
        return values

    def covariance(self, terms: Sequence[tuple[int, float]]) -> Array:
        """Re⟨AB⟩ − ⟨A⟩⟨B⟩ for each two weighted monomials, of shape (terms, terms).

        Raises:
            ValueError: The state has more than 64 modes.
        """
        if self._flips is not None:
            raise ValueError(f"covariances are limited to {WORD_BITS} modes.")
        images = hermitian_images(self._encoding, [mask for mask, _ in terms])
        # Row 0 is the state, and row k + 1 is term k applied to it.
        words, amplitudes = [self.determinants], [self.amplitudes]
        for image, (_, weight) in zip(images, terms, strict=True):
            words.append(self.determinants ^ np.uint64(image.x))
            amplitudes.append(amplitudes_of([(image, weight)], self.determinants) * self.amplitudes)
        rows = np.arange(len(words)).repeat(len(self.determinants))
        _, columns = np.unique(np.concatenate(words), return_inverse=True)
        pushed = scipy.sparse.csr_matrix((np.concatenate(amplitudes), (rows, columns)))
        overlaps = (pushed.conj() @ pushed.T).toarray().real
        return overlaps[1:, 1:] - np.outer(overlaps[0, 1:], overlaps[0, 1:])


class Links(NamedTuple):
    """For each excitation, the pairs of determinants with (T − T†)|source⟩ = |target⟩.

    Attributes:
        starts: The pairs of excitation k are those from ``starts[k]`` up to ``starts[k + 1]``.
        sources: The index of each pair's first determinant.
        targets: The index of its second.
    """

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
            kept = peaks > np.partition(peaks, -limit - 1)[-limit - 1] * (1 + _TIE)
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
        signed_sine = sine * (1 - 2 * (popcount(state & passed) & 1))
        if own < count and states[own] == state:
            moved = state & flip == removed or state & flip == added
            new[at], highest[at] = old[own] * (cosine if moved else 1.0), peaks[own]
            own += 1
        if f < len(forward) and states[forward[f]] ^ flip == state:
            new[at] += signed_sine * old[forward[f]]
            f += 1
        if b < len(backward) and states[backward[b]] ^ flip == state:
            new[at] -= signed_sine * old[backward[b]]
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
def apply_excitations(links: Links, angles: Array, vector: Array, first: int, last: int) -> None:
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
            apply_excitations(links, backwards, state, k - 1, k)
            apply_excitations(links, backwards, pushed, k - 1, k)
    return own, probed

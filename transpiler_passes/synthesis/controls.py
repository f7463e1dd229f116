"""Dropping the controls that the reachable determinants make redundant.

An excitation is a rotation controlled on some parities: three for a double, hence its eight
strings. It only has to be right on the determinants that earlier generators can reach at any
angles, and there fewer parities often tell the same determinants apart.
"""

from itertools import combinations

import numpy as np

from qiskit_tt_mappers.algebra import gf2
from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.ansatz.sector import Weighted, amplitudes_of

MAX_DETERMINANTS = 1 << 13
"""Beyond this many determinants, or 64 qubits, they are no longer followed."""
_MAX_PARITIES = 7


def merged(strings: Weighted) -> Weighted:
    """Equal strings summed, with their signs moved into the weights."""
    sums: dict[PauliString, float] = {}
    for string, weight in strings:
        sums[string.unsigned()] = sums.get(string.unsigned(), 0.0) + string.sign * weight
    floor = 1e-13 * sum(abs(weight) for _, weight in strings)
    return [(string, weight) for string, weight in sums.items() if abs(weight) > floor]


class Reachable:
    """The bit strings that a circuit can reach from |0…0⟩, while they are few."""

    def __init__(self) -> None:
        self.states: Array | None = np.zeros(1, np.uint64)

    def follow(self, strings: Weighted) -> None:
        """Adds what commuting strings with one X part reach."""
        if self.states is None or not strings:
            return
        if len(self.states) > MAX_DETERMINANTS or any(s.support >> 64 for s, _ in strings):
            self.states = None
            return
        moved = self.states[amplitudes_of(strings, self.states) != 0]
        self.states = np.union1d(self.states, moved ^ np.uint64(strings[0][0].x))

    def simplify(self, strings: Weighted, num_qubits: int) -> Weighted:
        """Follows the strings, and returns the fewest found that act alike on these states."""
        self.follow(strings)
        if self.states is None or len(strings) < 2 or not strings[0][0].x:
            return strings
        lead = min((string for string, _ in strings), key=lambda string: string.z.bit_count())
        values = (
            amplitudes_of(strings, self.states) / amplitudes_of([(lead, 1)], self.states)
        ).real
        active, idle = self.states[values != 0], self.states[values == 0]
        if not len(active):
            return []
        weight = float(values[values != 0][0])
        if np.abs(values[values != 0] - weight).max() > 1e-13 * abs(weight):
            return strings
        constant = gf2.Span(gf2.null_space(_basis(active ^ active[0]), num_qubits))
        own = [string.z ^ lead.z for string, _ in strings]
        choices = [*(u for u in own if u in constant), *sorted(constant.basis, key=int.bit_count)]
        controls = _cover(gf2.Span(choices).basis[:_MAX_PARITIES], idle ^ active[0], len(strings))
        if controls is None:
            return strings
        result = [(lead, weight)]
        for parity in controls:
            control = PauliString(0, parity, 2 * ((parity & int(active[0])).bit_count() % 2))
            result = [(s.times(c), w / 2) for s, w in result for c in (PauliString(), control)]
        return merged(result)


def _basis(vectors: Array) -> list[int]:
    basis = []
    while pivot := vectors.max():
        basis.append(int(pivot))
        vectors = np.minimum(vectors, vectors ^ pivot)
    return basis


def _cover(parities: list[int], idle: Array, to_beat: int) -> tuple[int, ...] | None:
    """At most two sums of the parities, such that one of them is odd on each idle state."""
    if not len(idle):
        return ()
    patterns = np.zeros(len(idle), np.int64)
    for k, parity in enumerate(parities):
        patterns |= (np.bitwise_count(idle & np.uint64(parity)) & 1).astype(np.int64) << k
    distinct = np.unique(patterns).tolist()
    sums, hits = [0], [0]
    for k, parity in enumerate(parities):
        own = sum((pattern >> k & 1) << j for j, pattern in enumerate(distinct))
        sums, hits = sums + [s ^ parity for s in sums], hits + [h ^ own for h in hits]
    full = (1 << len(distinct)) - 1
    found: list[tuple[int, ...]] = [(s,) for s, h in zip(sums, hits, strict=True) if h == full]
    if not found and to_beat > 4:
        pairs = combinations(zip(sums, hits, strict=True), 2)
        found = [(s, t) for (s, g), (t, h) in pairs if g | h == full]
    if not found or 1 << len(found[0]) >= to_beat:
        return None
    return min(found, key=lambda controls: sum(map(int.bit_count, controls)))

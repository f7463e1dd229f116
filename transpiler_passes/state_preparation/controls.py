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
from qiskit_tt_mappers.algebra.weighted import Weighted, amplitudes_of, merged
from transpiler_passes.steps.reachable import Reachable

_MAX_PARITIES = 7
"""Sums of this many parities are tried as controls. Each one more doubles the time."""


def with_fewest_controls(strings: Weighted, reachable: Reachable, num_qubits: int) -> Weighted:
    """Follows the strings, and returns the fewest found that act alike on these states."""
    reachable.follow(strings)
    states = reachable.states
    if states is None or len(strings) < 2 or not strings[0][0].x:
        return strings
    lead = min((string for string, _ in strings), key=lambda string: string.z.bit_count())
    values = (amplitudes_of(strings, states) / amplitudes_of([(lead, 1)], states)).real
    active, idle = states[values != 0], states[values == 0]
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

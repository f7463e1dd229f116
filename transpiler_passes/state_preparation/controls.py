"""Dropping the controls that the reachable determinants make redundant.

An excitation is a rotation controlled on some parities: three for a double, hence its eight
strings. It only has to be right on the determinants that earlier generators can reach at any
angles, and there fewer parities often tell the same determinants apart.
"""

from itertools import combinations

import numpy as np

from qiskit_tt_mappers.algebra import gf2
from qiskit_tt_mappers.algebra.bits import Array, mask_of
from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.algebra.weighted import Weighted, amplitudes_of, merged
from transpiler_passes.steps.reachable import Reachable

_MAX_PARITIES = 7
"""Sums of this many parities are tried as controls. Each one more doubles the time."""
_ROUNDING = 1e-13
"""Amplitudes that agree to this share are equal."""


def with_fewest_controls(strings: Weighted, reachable: Reachable, num_qubits: int) -> Weighted:
    """Follows the strings, and returns the fewest found that act alike on the reachable states.

    The strings share one X part. The result is one of them times a projector on up to two parities.
    """
    reachable.follow(strings)
    states = reachable.states
    if states is None or len(strings) < 2 or not strings[0][0].x:
        return strings
    lead = min((string for string, _ in strings), key=lambda string: string.z.bit_count())
    # On each state, the strings' sum is this multiple of the lead.
    multiples = (amplitudes_of(strings, states) / amplitudes_of([(lead, 1)], states)).real
    is_active = multiples != 0
    if not is_active.any():
        return []
    weight = float(multiples[is_active][0])
    if np.abs(multiples[is_active] - weight).max() > _ROUNDING * abs(weight):
        return strings
    active = states[is_active]
    # A control must be a parity that is the same on all active states.
    constant = gf2.Span(gf2.null_space(_basis(active ^ active[0]), num_qubits))
    own_parities = [string.z ^ lead.z for string, _ in strings]
    preferred = [parity for parity in own_parities if parity in constant]
    preferred += sorted(constant.basis, key=int.bit_count)
    controls = _separating_parities(
        parities=gf2.Span(preferred).basis[:_MAX_PARITIES],
        idle=states[~is_active] ^ active[0],
        strings_to_beat=len(strings),
    )
    if controls is None:
        return strings
    result = [(lead, weight)]
    for parity in controls:
        # The projector on the active states' value is (1 + control)/2.
        is_odd = (parity & int(active[0])).bit_count() % 2 == 1
        control = PauliString(0, parity, 2 if is_odd else 0)
        result = [
            (s.times(factor), w / 2) for s, w in result for factor in (PauliString(), control)
        ]
    return merged(result)


def _basis(vectors: Array) -> list[int]:
    """A basis over GF(2) of some words, by elimination of the highest bit."""
    basis = []
    while vectors.any():
        pivot = vectors.max()
        basis.append(int(pivot))
        vectors = np.minimum(vectors, vectors ^ pivot)
    return basis


def _separating_parities(
    parities: list[int], idle: Array, strings_to_beat: int
) -> tuple[int, ...] | None:
    """At most two sums of the parities, such that one of them is odd on each idle state.

    Each control doubles the strings. None if that would not leave fewer than ``strings_to_beat``.
    """
    if not len(idle):
        return ()
    # Idle states on which all the parities agree count once. Bit k of a pattern is parity k.
    patterns = np.zeros(len(idle), np.int64)
    for k, parity in enumerate(parities):
        patterns |= (np.bitwise_count(idle & np.uint64(parity)) & 1).astype(np.int64) << k
    distinct = np.unique(patterns).tolist()
    sums = [(0, 0)]  # Each sum of parities, and a mask of the patterns on which it is odd.
    for k, parity in enumerate(parities):
        odd_on = mask_of(j for j, pattern in enumerate(distinct) if pattern >> k & 1)
        sums += [(total ^ parity, mask ^ odd_on) for total, mask in sums]
    every_pattern = (1 << len(distinct)) - 1
    found: list[tuple[int, ...]] = []
    if strings_to_beat > 2:
        found = [(total,) for total, mask in sums if mask == every_pattern]
    if not found and strings_to_beat > 4:
        found = [
            (first, second)
            for (first, first_mask), (second, second_mask) in combinations(sums, 2)
            if first_mask | second_mask == every_pattern
        ]
    return min(found, key=lambda controls: sum(map(int.bit_count, controls)), default=None)

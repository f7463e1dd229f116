"""Real combinations of Pauli strings, and their action on bit strings."""

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.paulis import POWERS_OF_I
from qiskit_tt_mappers.algebra.strings import PauliString

Weighted = list[tuple[PauliString, float]]


def amplitudes_of(strings: Weighted, states: Array) -> Array:
    """f(b) in Σ weight·string |b⟩ = f(b)|b ⊕ x⟩, for strings that share their X part x.

    Args:
        strings: The strings and their weights, on at most 64 qubits.
        states: Bit strings b, as ``uint64``.

    Returns:
        f(b) for each, with rounding error set to 0.
    """
    total = np.zeros(len(states), complex)
    for string, weight in strings:
        odd = np.bitwise_count(states & np.uint64(string.z)) & 1
        total += (weight * POWERS_OF_I[string.phase]) * (1.0 - 2 * odd)
    total[np.abs(total) <= 1e-13 * sum(abs(weight) for _, weight in strings)] = 0
    return total


def by_flip(
    strings: Weighted,
) -> dict[int, Weighted]:
    """Weighted strings, grouped by their X parts.

    Args:
        strings: The strings and their weights.

    Returns:
        The entries of each X mask, in their order.
    """
    groups: dict[int, Weighted] = {}
    for entry in strings:
        groups.setdefault(entry[0].x, []).append(entry)
    return groups


def merged(strings: Weighted) -> Weighted:
    """Equal strings summed, with their signs moved into the weights.

    Args:
        strings: Hermitian strings and their weights.

    Returns:
        Distinct strings of sign +1, without those whose weights cancel.
    """
    sums: dict[PauliString, float] = {}
    for string, weight in strings:
        sums[string.unsigned()] = sums.get(string.unsigned(), 0.0) + string.sign * weight
    floor = 1e-13 * sum(abs(weight) for _, weight in strings)
    return [(string, weight) for string, weight in sums.items() if abs(weight) > floor]

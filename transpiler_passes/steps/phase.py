"""The global phase of Clifford steps that only permute the qubits, of which there are at most 64.

The steps act on |0…0⟩ while one non-zero amplitude is followed. The amplitudes that a gate mixes
with it come from the state's stabilizers.
"""

import math
from collections.abc import Sequence

import numpy as np

from qiskit_tt_mappers.algebra.bits import ONE, ZERO, Array, popcount
from qiskit_tt_mappers.algebra.kernel import kernel
from qiskit_tt_mappers.algebra.strings import Move, Z
from transpiler_passes.steps.frame import QUARTER, Step

Pauli = tuple[np.uint64, np.uint64, np.uint64]
"""(x, z, p) is i^p · X^x · Z^z."""
_NO_QUBIT = -1


def permutation_phase(steps: Sequence[Step], num_qubits: int) -> int:
    """The k for which the Clifford steps equal exp(ikπ/4) times a permutation."""
    rows = [
        step if isinstance(step, Move) else (step.qubit, step.letter, _NO_QUBIT, step.factor % 8)
        for step in steps
        if isinstance(step, Move) or step.index == QUARTER
    ]
    amplitude = _amplitude(np.array(rows, np.int64).reshape(-1, 4), num_qubits)
    return round(4 * np.angle(amplitude) / math.pi) % 8


@kernel
def _single(qubit: int, letter: int) -> Pauli:
    """X, Z or Y = iXZ on one qubit, for the letter 1, 2 or 3."""
    shift = np.uint64(qubit)
    return np.uint64(letter & 1) << shift, np.uint64(letter >> 1) << shift, np.uint64(letter == 3)


@kernel
def _times(first: Pauli, second: Pauli) -> Pauli:
    power = first[2] + second[2] + np.uint64(2 * popcount(first[1] & second[0]))
    return first[0] ^ second[0], first[1] ^ second[1], power & np.uint64(3)


@kernel
def _anticommute(first: Pauli, second: Pauli) -> bool:
    return popcount((first[0] & second[1]) ^ (first[1] & second[0])) & 1 == 1


@kernel
def _factor(string: Pauli, basis: np.uint64) -> complex:
    """f in string|basis⟩ = f|basis ⊕ x⟩."""
    return (1 + 0j, 1j, -1 + 0j, -1j)[(np.int64(string[2]) + 2 * popcount(string[1] & basis)) & 3]


@kernel
def _reduce(stabilizers: list[Pauli]) -> None:
    """Leaves the lowest X of each stabilizer in no other."""
    for k in range(len(stabilizers)):
        pivot = stabilizers[k][0] & ~(stabilizers[k][0] - ONE)
        if not pivot:
            continue
        for other in range(len(stabilizers)):
            if other != k and stabilizers[other][0] & pivot:
                stabilizers[other] = _times(stabilizers[other], stabilizers[k])


@kernel
def _relative(stabilizers: list[Pauli], state: np.uint64, flip: np.uint64) -> complex:
    """The amplitude of ``state ^ flip`` over that of ``state``, from reduced stabilizers."""
    found = (ZERO, ZERO, ZERO)
    for string in stabilizers:
        if string[0] & ~(string[0] - ONE) & flip:
            found = _times(found, string)
    return _factor(found, state) if found[0] == flip else 0j


@kernel
def _after_turn(string: Pauli, axis: Pauli, quarters: int) -> Pauli:
    """A string that anticommutes with the axis gains the factor −i·axis in each quarter turn."""
    if _anticommute(string, axis):
        minus_i_axis = _times((ZERO, ZERO, np.uint64(3)), axis)
        for _ in range(quarters % 4):
            string = _times(minus_i_axis, string)
    return string


@kernel
def _after_move(string: Pauli, sigma: Pauli, tau: Pauli) -> Pauli:
    if _anticommute(string, sigma):
        string = _times(tau, string)
    if _anticommute(string, tau):
        string = _times(string, sigma)
    return string


@kernel
def _amplitude(rows: Array, size: int) -> complex:
    """The phase of one amplitude of the steps' state. For a permutation, that of |0…0⟩.

    ``rows`` has shape (steps, 4). A move is (a, σ, b, τ), and a turn is (qubit, σ, ``_NO_QUBIT``,
    its quarters).
    """
    stabilizers = [_single(qubit, Z) for qubit in range(size)]
    identity = (ZERO, ZERO, ZERO)
    state = ZERO  # The bit string whose amplitude is followed.
    amplitude = 1 + 0j
    for a, first_letter, b, last in rows:
        # The gate is Σ weights[k]·terms[k]: cos − i·sin·σ, or (1 + σ + τ − στ)/2 for a move.
        sigma = _single(a, first_letter)
        if b == _NO_QUBIT:
            tau = identity
            angle = last * math.pi / 4
            weights = (math.cos(angle) + 0j, -1j * math.sin(angle), 0j, 0j)
        else:
            tau = _single(b, last)
            weights = (0.5 + 0j, 0.5 + 0j, 0.5 + 0j, -0.5 + 0j)
        terms = (identity, sigma, tau, _times(sigma, tau))
        # Of the bit strings that the gate reaches from this one, follow the largest.
        _reduce(stabilizers)
        next_state = state
        largest = 0j
        for outcome in terms:
            total = 0j
            for k in range(4):
                flip = outcome[0] ^ terms[k][0]
                before = _relative(stabilizers, state, flip)
                total += weights[k] * _factor(terms[k], state ^ flip) * before
            if abs(total) > abs(largest):
                next_state = state ^ outcome[0]
                largest = total
        state = next_state
        amplitude *= largest / abs(largest)
        for k in range(size):
            if b == _NO_QUBIT:
                stabilizers[k] = _after_turn(stabilizers[k], sigma, last)
            else:
                stabilizers[k] = _after_move(stabilizers[k], sigma, tau)
    return amplitude

"""Exact values in a state that only quadratic generators act on, from its covariance matrix."""

import math
from collections.abc import Sequence

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array, ones
from qiskit_tt_mappers.algebra.hermitian import Term
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz


def is_quadratic(generator: Sequence[Term]) -> bool:
    """Whether each term is a constant or a product of two Majoranas."""
    return all(term.mask.bit_count() in (0, 2) for term in generator)


def free_fermion_values(ansatz: FermionicAnsatz, angles: Array, masks: Sequence[int]) -> Array:
    """⟨monomial⟩ for each mask, by Wick's theorem, in the ansatz's state at these angles.

    Raises:
        ValueError: A generator whose angle is not 0 is not quadratic.
    """
    covariance = _covariance(ansatz, angles)
    values = np.zeros(len(masks))
    for k, mask in enumerate(masks):
        indices = list(ones(mask))
        if len(indices) % 2 == 0:
            # Each pair brings a factor −i, and the Hermitian monomial takes back at most one.
            values[k] = (-1) ** (len(indices) // 4) * _pfaffian(
                covariance[np.ix_(indices, indices)]
            )
    return values


def _covariance(ansatz: FermionicAnsatz, angles: Array) -> Array:
    """⟨iγ(a)γ(b)⟩ for a ≠ b."""
    upper, modes = np.zeros((2 * ansatz.num_modes,) * 2), np.arange(ansatz.num_modes)
    upper[2 * modes, 2 * modes + 1] = np.where(np.isin(modes, ansatz.occupied), 1, -1)
    matrix = upper - upper.T
    for k in np.flatnonzero(angles):
        if not is_quadratic(ansatz.terms[k]):
            raise ValueError(f"generator {k} is not quadratic, so free fermions do not solve it.")
        for mask, weight in ansatz.terms[k]:
            if pair := list(ones(mask)):
                cos, sin = math.cos(2 * weight * angles[k]), math.sin(2 * weight * angles[k])
                turn = np.array([[cos, sin], [-sin, cos]])
                matrix[pair] = turn @ matrix[pair]
                matrix[:, pair] = matrix[:, pair] @ turn.T
    return matrix


def _pfaffian(matrix: Array) -> float:
    """By elimination with pivots. It overwrites the matrix."""
    result = 1.0
    while len(matrix):
        pivot = int(np.argmax(np.abs(matrix[0])))
        if matrix[0, pivot] == 0:
            return 0.0
        if pivot != 1:
            matrix[[1, pivot]] = matrix[[pivot, 1]]
            matrix[:, [1, pivot]] = matrix[:, [pivot, 1]]
            result = -result
        result *= matrix[0, 1]
        change = np.outer(matrix[1, 2:], matrix[0, 2:] / matrix[0, 1])
        matrix = matrix[2:, 2:] + change - change.T
    return result

"""Exact values after quadratic generators have acted on a first state.

Such generators only rotate the Majoranas: γ(a) → Σ R(a, b)·γ(b). From a Gaussian first state,
Wick's theorem then gives every value from the covariance matrix Γ(a, b) = ⟨iγ(a)γ(b)⟩. A first
state such as a covering by singlets is a product of small clusters that are not Gaussian. Each adds
its fourth cumulants, which makes the values of up to four Majoranas exact.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from qiskit_tt_mappers.algebra.bits import Array, mask_of, ones
from qiskit_tt_mappers.algebra.hermitian import Term
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.chemistry.sparse_states import SparseState

EXACT_DEGREE = 4
"""After a first state that is not Gaussian, values of more Majoranas are only Wick's estimate."""
_MAX_CLUSTER_MODES = 8
"""A cluster has (2·modes choose 4) cumulants: 1,820 at this size."""
_ZERO_CUMULANT = 1e-13


def is_quadratic(generator: Sequence[Term]) -> bool:
    """Whether each term is a constant or a product of two Majoranas."""
    return all(term.mask.bit_count() in (0, 2) for term in generator)


def num_clustered(ansatz: FermionicAnsatz, angles: Array) -> int:
    """How many generators there are up to the last one that acts and is not quadratic."""
    acting = np.flatnonzero(angles).tolist()
    return max((k + 1 for k in acting if not is_quadratic(ansatz.terms[k])), default=0)


def solves_first_state(ansatz: FermionicAnsatz) -> bool:
    """Whether ``free_values`` takes the ansatz's first state as it is."""
    angles = np.array(ansatz.angles[: ansatz.num_preparation], float)
    return _clusters(ansatz, angles[: num_clustered(ansatz, angles)]) is not None


def free_values(
    ansatz: FermionicAnsatz, angles: Array, masks: Sequence[int], *, then: Array | None = None
) -> Array:
    """⟨monomial⟩ for each mask, in the ansatz's state at these angles.

    ``then`` is a further rotation R of the Majoranas, which is applied last.

    Raises:
        ValueError: A generator that acts is not quadratic, and is in no small cluster.
    """
    start = num_clustered(ansatz, angles)
    first_covariance, cumulants = _first_state(ansatz, angles[:start])
    rotation = _rotation(ansatz, angles, start)
    if then is not None:
        rotation = then @ rotation
    covariance = rotation @ first_covariance @ rotation.T
    quadruples = np.array(list(cumulants), int).reshape(-1, EXACT_DEGREE)
    sizes = np.array(list(cumulants.values()))
    values = np.zeros(len(masks))
    for k, mask in enumerate(masks):
        indices = list(ones(mask))
        values[k] = wick_value(covariance, indices)
        if len(indices) == EXACT_DEGREE and cumulants:
            minors = rotation[indices][:, quadruples].transpose(1, 0, 2)
            values[k] += sizes @ np.linalg.det(minors)
    return values


def _clusters(ansatz: FermionicAnsatz, angles: Array) -> list[tuple[list[int], list[int]]] | None:
    """The modes and the generators of each cluster that the first generators join.

    None if one is too large, or if a generator changes the parity, which entangles all signs.
    """
    joined = DisjointSet(range(ansatz.num_modes))
    first_mode = {}
    for k in np.flatnonzero(angles).tolist():
        masks = [term.mask for term in ansatz.terms[k]]
        if any(mask.bit_count() % 2 for mask in masks):
            return None
        modes = [index // 2 for mask in masks for index in ones(mask)]
        for mode in modes:
            first_mode[k] = modes[0]
            joined.merge(modes[0], mode)
    generators: dict[int, list[int]] = {}
    for k, mode in first_mode.items():
        generators.setdefault(joined[mode], []).append(k)
    clusters = [(sorted(joined.subset(root)), own) for root, own in generators.items()]
    if any(len(modes) > _MAX_CLUSTER_MODES for modes, _ in clusters):
        return None
    return clusters


def _first_state(
    ansatz: FermionicAnsatz, angles: Array
) -> tuple[Array, dict[tuple[int, ...], float]]:
    """After the first generators: Γ, and what Wick's theorem misses of four Majoranas."""
    clusters = _clusters(ansatz, angles)
    if clusters is None:
        raise ValueError(
            f"generator {len(angles) - 1} is not quadratic, so free fermions do not solve it."
        )
    covariance = np.zeros((2 * ansatz.num_modes,) * 2)
    for mode in range(ansatz.num_modes):
        _set_pair(covariance, (2 * mode, 2 * mode + 1), 1 if mode in ansatz.occupied else -1)
    cumulants = {}
    for modes, generators in clusters:
        own = ansatz.with_terms([ansatz.terms[k] for k in generators], angles[generators].tolist())
        state = SparseState(own, angles[generators], max_determinants=1 << _MAX_CLUSTER_MODES)
        majoranas = [2 * mode + odd for mode in modes for odd in (0, 1)]
        pairs = list(itertools.combinations(majoranas, 2))
        for pair, value in zip(pairs, state.values(list(map(mask_of, pairs))), strict=True):
            _set_pair(covariance, pair, value)
        fours = list(itertools.combinations(majoranas, EXACT_DEGREE))
        for four, value in zip(fours, state.values(list(map(mask_of, fours))), strict=True):
            missed = value - wick_value(covariance, list(four))
            if abs(missed) > _ZERO_CUMULANT:
                cumulants[four] = missed
    return covariance, cumulants


def _set_pair(covariance: Array, pair: tuple[int, ...], value: float) -> None:
    covariance[pair] = value
    covariance[pair[::-1]] = -value


def _rotation(ansatz: FermionicAnsatz, angles: Array, start: int) -> Array:
    """R, for the generators from ``start`` on."""
    matrix = np.eye(2 * ansatz.num_modes)
    for k in start + np.flatnonzero(angles[start:]):
        for mask, weight in ansatz.terms[k]:
            if mask:
                pair = list(ones(mask))
                cos = math.cos(2 * weight * angles[k])
                sin = math.sin(2 * weight * angles[k])
                matrix[pair] = np.array([[cos, sin], [-sin, cos]]) @ matrix[pair]
    return matrix


def wick_value(covariance: Array, indices: list[int]) -> float:
    """The Hermitian monomial of some Majoranas in a Gaussian state: a Pfaffian of Γ."""
    if len(indices) % 2:
        return 0.0
    # Each pair brings a factor −i, and the Hermitian monomial takes back at most one.
    sign = (-1) ** (len(indices) // 4)
    return sign * _pfaffian(covariance[np.ix_(indices, indices)])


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

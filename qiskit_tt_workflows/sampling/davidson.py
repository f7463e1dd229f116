"""The lowest eigenvectors of a large Hermitian matrix, by a block form of Davidson's method.

With one vector the method ends in whichever eigenvector its start resembles, and that may be an
excited state of another spin or symmetry. So further *guard* vectors are improved alongside, until
each is known to lie above the wanted ones.
"""

import warnings
from collections.abc import Callable

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array

Action = Callable[[Array], Array]
"""Multiplies each row of an array of shape (vectors, size) by a matrix."""

_GUARD_RESIDUAL = 0.03
"""A guard is done when its residual is this share of its distance above the wanted values. The
square bounds the weight that a lower state can have in it. Less is safer, and slower."""
_LEAST_GAP = 0.05
"""A floor on the preconditioner's denominators, in the problem's ``energy_unit``."""
_SPARE_VECTORS = 16
"""The basis holds this many vectors beyond three blocks. More save restarts, and cost memory."""
_MAX_ITERATIONS = 1000
_INDEPENDENT = 1e-8
"""A unit vector of which less than this lies outside the basis adds only rounding error to it."""


def lowest_eigenpairs(
    apply: Action, diagonal: Array, starts: Array, *, wanted: int, residual: float
) -> tuple[Array, Array]:
    """The lowest eigenvalues, and their eigenvectors as rows.

    Args:
        apply: The matrix.
        diagonal: Its diagonal, or a guess of it.
        starts: Rows to start from. Those beyond the number that is ``wanted`` are guards.
        wanted: The number of eigenpairs.
        residual: The largest norm of (H − λ)x that counts as converged.
    """
    block = len(starts)
    room = 3 * block + _SPARE_VECTORS
    basis = np.empty((room, len(diagonal)), starts.dtype)
    images = np.empty_like(basis)
    projected = np.zeros((room, room), starts.dtype)
    held = 0
    corrections = starts
    for _ in range(_MAX_ITERATIONS):
        before = held
        held = _extend(basis, held, corrections)
        if held == before:
            break
        images[before:held] = apply(basis[before:held])
        projected[before:held, :held] = images[before:held].conj() @ basis[:held].T
        values, mixtures = np.linalg.eigh(projected[:held, :held], UPLO="L")
        values = values[: 2 * block]
        mixtures = mixtures[:, : 2 * block].T
        vectors = mixtures[:block] @ basis[:held]
        residuals = mixtures[:block] @ images[:held] - values[:block, None] * vectors
        allowed = np.maximum(residual, _GUARD_RESIDUAL * (values[:block] - values[wanted - 1]))
        is_open = np.linalg.norm(residuals, axis=1) > allowed
        if not is_open.any():
            break
        gaps = abs(diagonal - values[:block][is_open, None])
        corrections = residuals[is_open] / np.maximum(gaps, _LEAST_GAP)
        if held + len(corrections) > room:
            kept = len(mixtures)
            basis[:kept] = mixtures @ basis[:held]
            images[:kept] = mixtures @ images[:held]
            projected[:kept, :kept] = np.diag(values)
            held = kept
    else:
        warnings.warn(
            f"the diagonalisation has not converged in {_MAX_ITERATIONS} iterations, so its "
            "energies may be too high.",
            stacklevel=1,
        )
    return values[:wanted], vectors[:wanted]


def _extend(basis: Array, held: int, rows: Array) -> int:
    """Appends what is new in each row to the orthonormal ``basis[:held]``. Returns its size."""
    for row in rows:
        rest = row / np.linalg.norm(row)
        for _ in range(2):  # The second pass removes the rounding error of the first.
            rest = rest - (basis[:held] @ rest.conj()).conj() @ basis[:held]
        length = np.linalg.norm(rest)
        if length > _INDEPENDENT:
            basis[held] = rest / length
            held += 1
    return held

"""Changes of orbitals: rotating integrals, freezing a core, and minimising over rotations."""

from collections.abc import Callable, Sequence

import numpy as np
import scipy.optimize

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.chemistry.integrals import Integrals, energy_unit

Orbitals = tuple[Array, ...]
"""One real orthogonal matrix for both spins, or one for each. A column is a new orbital."""
Objective = Callable[[Orbitals, Array], tuple[float, Sequence[Array], Array]]
"""From orbitals U and other variables x to a value f, each Uᵀ·∂f/∂U, and ∂f/∂x."""

SPINS = ((0, 0), (0, -1), (-1, -1))
"""The spins of the two electrons in the αα, αβ and ββ blocks, as indices into ``Orbitals``."""
_ALIKE = 1e-11
"""Integrals of the two spins that differ by less, in the ``energy_unit``, are the same."""
_MEMORY = 30
"""Steps that L-BFGS remembers. More need fewer gradients, and make each step dearer."""
_FIRST_STEP = (1e-9, 0.1)
"""Bounds on the length of the first step. A longer one may leave the start's valley."""


def transformed(tensor: Array, matrices: Sequence[Array]) -> Array:
    """The tensor with each axis contracted with the rows of its matrix."""
    shape = [matrix.shape[1] for matrix in matrices]
    if not tensor.size:
        return np.zeros(shape, tensor.dtype)
    for matrix in matrices:
        tensor = tensor.reshape(len(matrix), -1).T @ matrix
    return tensor.reshape(shape)


def is_restricted(integrals: Integrals) -> bool:
    """Whether both spins have the same integrals, up to rounding."""
    allowed = _ALIKE * energy_unit(integrals)
    return all(
        block is blocks[0] or abs(block - blocks[0]).max() < allowed
        for blocks in (integrals.one_body, integrals.two_body)
        for block in blocks
    )


def rotated(integrals: Integrals, orbitals: Orbitals) -> Integrals:
    """The same system in other orbitals, of which there is one set for each one-body block."""
    return Integrals(
        tuple(u.T @ h @ u for h, u in zip(integrals.one_body, orbitals, strict=True)),
        tuple(
            transformed(g, [orbitals[s], orbitals[s], orbitals[t], orbitals[t]])
            for g, (s, t) in zip(integrals.two_body, SPINS, strict=False)
        ),
        integrals.particles,
        integrals.constant,
    )


def composed(orbitals: Orbitals, rotation: Orbitals, *, core: int = 0) -> Orbitals:
    """The orbitals, with those that follow the first ``core`` rotated further."""
    result = tuple(matrix.copy() for matrix in orbitals)
    for matrix, further in zip(result, rotation, strict=True):
        columns = slice(core, core + len(further))
        matrix[:, columns] = matrix[:, columns] @ further
    return result


def by_set(matrices: Sequence[Array], integrals: Integrals) -> list[Array]:
    """An α and a β matrix as one for each set of orbitals: their sum, if the spins share one."""
    return list(matrices) if len(integrals.one_body) == 2 else [matrices[0] + matrices[1]]


def mean_field(integrals: Integrals, densities: Sequence[Array]) -> tuple[float, list[Array]]:
    """The energy of a determinant, and its two Fock matrices, from its α and β density matrices."""
    (aa, ab, bb), (alpha, beta) = integrals.blocks, densities
    cores = integrals.one_body[0], integrals.one_body[-1]
    own = [
        np.tensordot(g, d) - np.einsum("psrq,rs->pq", g, d) for g, d in ((aa, alpha), (bb, beta))
    ]
    focks = [
        cores[0] + own[0] + np.tensordot(ab, beta),
        cores[1] + own[1] + np.tensordot(alpha, ab),
    ]
    total = sum(np.sum((h + f) * d) for h, f, d in zip(cores, focks, densities, strict=True))
    return integrals.constant + float(np.real(total)) / 2, focks


def filling(size: int, counts: Sequence[int]) -> list[Array]:
    """The density matrices of the determinant that fills the first orbitals of each spin."""
    return [np.diag(1.0 * (np.arange(size) < count)) for count in counts]


def active_part(integrals: Integrals, core: int, size: int) -> Integrals:
    """The ``size`` orbitals after a core of filled ones, whose energy joins the constant."""
    constant, focks = mean_field(integrals, filling(integrals.num_orbitals, (core, core)))
    kept = slice(core, core + size)
    return Integrals(
        tuple(fock[kept, kept].copy() for fock in focks[: len(integrals.one_body)]),
        tuple(g[kept, kept, kept, kept].copy() for g in integrals.two_body),
        (integrals.particles[0] - core, integrals.particles[1] - core),
        constant,
    )


def odd_core_message(active: int, total: int) -> str:
    """Why an active space is refused that would leave an odd number of electrons frozen."""
    return (
        f"no active space has {active} of {total} electrons: frozen orbitals hold two each, so the "
        f"active number must be {'odd' if total % 2 else 'even'}."
    )


def minimise(
    objective: Objective,
    stiffness: Sequence[Array],
    variables: Array,
    curvatures: Array,
    *,
    iterations: int,
    slope: float,
) -> tuple[float, Orbitals, Array]:
    """Minimises over orbitals and other variables together, from the identity, by L-BFGS.

    Args:
        objective: The function, with its derivatives.
        stiffness: For each set of orbitals, a guess of the second derivative in the rotation of
            each two. Where it is 0 they are not rotated.
        variables: The start of the other variables.
        curvatures: A guess of their second derivatives.
        iterations: The most steps.
        slope: It stops when no derivative, over the root of its curvature, is larger.

    Returns:
        The least value, its orbitals and its variables.
    """
    free = [np.nonzero(np.triu(matrix, 1)) for matrix in stiffness]
    scale = np.concatenate([*(m[f] for m, f in zip(stiffness, free, strict=True)), curvatures])
    scale, ends = scale**-0.5, np.cumsum([len(rows) for rows, _ in free])
    identity = np.eye(len(stiffness[0]))

    def unpacked(point: Array) -> tuple[list[Array], Orbitals, Array]:
        # Cayley's form, U = 2(1 − κ/2)⁻¹ − 1, has a closed derivative at every κ.
        *parts, rest = np.split(point * scale, ends)
        inverses = []
        for places, part in zip(free, parts, strict=True):
            half = np.zeros_like(identity)
            half[places] = part / 2
            inverses.append(np.linalg.inv(identity - half + half.T))
        return inverses, tuple(2 * inverse - identity for inverse in inverses), variables + rest

    def function(point: Array) -> tuple[float, Array]:
        inverses, orbitals, others = unpacked(point)
        value, torques, slopes = objective(orbitals, others)
        pulled = (inv @ w @ inv.T for inv, w in zip(inverses, torques, strict=True))
        parts = [(m - m.T)[places] for m, places in zip(pulled, free, strict=True)]
        return value, np.concatenate([*parts, slopes]) * scale

    point = np.zeros(len(scale))
    if not len(point):
        return function(point)[0], *unpacked(point)[1:]
    options = {"maxiter": iterations, "gtol": slope, "ftol": 1e-15, "maxcor": _MEMORY}
    # L-BFGS-B's first step has length 1, which in these units is far too long near a minimum.
    unit = float(np.clip(np.linalg.norm(function(point)[1]), *_FIRST_STEP))
    scale *= unit
    options["gtol"] = slope / unit

    def in_units(point: Array) -> tuple[float, Array]:
        value, slopes = function(point)
        return value / unit**2, slopes / unit**2

    found = scipy.optimize.minimize(in_units, point, method="L-BFGS-B", jac=True, options=options)
    return float(found.fun) * unit**2, *unpacked(found.x)[1:]

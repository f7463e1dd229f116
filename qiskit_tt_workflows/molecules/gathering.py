"""Orbitals in which a few double excitations hold most of the correlation energy.

*Doubles* are the amplitudes t[i, a, j, b] that take filled orbitals i and j to empty ones a and b,
in three arrays for αα, αβ and ββ. All rotations here keep the reference determinant. Energies are
in the problem's ``energy_unit``.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.chemistry.amplitudes import NotConvergedError, uccsd_angles
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_mappers.chemistry.orbitals import (
    SPINS,
    Orbitals,
    by_set,
    composed,
    minimise,
    transformed,
)
from qiskit_tt_workflows.molecules.reference import (
    eigenvectors_by_level,
    fock_matrices,
    occupations,
)

_SHARES = (0.25, 1.0, 0.25)
"""An αα or ββ excitation stands four times in its array, and an αβ one once."""
_TRUSTED_AMPLITUDE = 0.6
"""Beyond this a CCSD amplitude rivals the reference, and says little about the orbitals."""
_LEAST_GAP = 0.05
"""A floor on the gaps between orbital energies, which keeps degenerate cases finite."""
_OCCUPATION_SCALE = 1e3
"""Changes of occupation are small, and are magnified before they are rounded and diagonalised."""
_NO_CORRELATION = 1e-12
"""With less correlation energy than this there is nothing to gather."""
_THRESHOLDS = (1.0, 1e-3)
"""For each start, the share of the correlation energy below which an excitation counts as
scattered. The first localises bonds, the second shortens the tail. Each costs a chain's time."""
_KICK = 0.02
"""The angle by which orbitals are turned off a symmetric point before they are gathered."""
_STIFFNESS = 0.1
"""The curvature that gathering assumes in every rotation."""
_ITERATIONS = 400
_SLOPE = 1e-7
"""Gathering stops at either of these two. It starts on a nearly flat point, so both are strict."""


def mp2_doubles(integrals: Integrals) -> list[Array]:
    """Each amplitude is the angle that would be exact for its two determinants alone."""
    doubles = []
    for block, gaps, (s, t) in zip(integrals.blocks, _gaps(integrals), SPINS, strict=True):
        first = integrals.particles[s]
        second = integrals.particles[t]
        coupling = block[:first, first:, :second, second:]
        if s == t:
            coupling = coupling - coupling.transpose(0, 3, 2, 1)
        doubles.append(-np.arctan2(2 * coupling, gaps) / 2)
    return doubles


def ccsd_doubles(integrals: Integrals) -> list[Array] | None:
    """CCSD's amplitudes, or None if they do not converge or are too large to trust.

    Raises:
        ImportError: PySCF is missing.
    """
    size = integrals.num_orbitals
    filled = [range(size * s, size * s + n) for s, n in enumerate(integrals.particles)]
    empty = [range(size * s + n, size * s + size) for s, n in enumerate(integrals.particles)]
    axes = [(filled[s], empty[s], filled[t], empty[t]) for s, t in SPINS]
    excitations = [((i, j), (a, b)) for ranges in axes for i, a, j, b in product(*ranges)]
    try:
        values = np.array(uccsd_angles(integrals, [*excitations], "ccsd"))
    except NotConvergedError:
        return None
    if abs(values).max(initial=0) > _TRUSTED_AMPLITUDE:
        return None
    shapes = [tuple(map(len, ranges)) for ranges in axes]
    ends = np.cumsum([np.prod(shape) for shape in shapes])
    parts = np.split(values, ends[:-1])
    return [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]


def natural_orbitals(integrals: Integrals, doubles: Sequence[Array]) -> tuple[Orbitals, Array]:
    """The natural orbitals, fullest first, and the electrons that each gains or loses."""
    # For each spin, the change of the density matrix, to second order in the amplitudes.
    changes = [np.zeros((integrals.num_orbitals,) * 2) for _ in range(2)]
    for block, share, (s, t) in zip(doubles, _SHARES, SPINS, strict=True):
        for spin, tensor in ((s, block), (t, block.transpose(2, 3, 0, 1))):
            filled, empty = _filled_and_empty(integrals, spin)
            changes[spin][filled, filled] -= share * _contracted(tensor, tensor, free_axis=0)
            changes[spin][empty, empty] += share * _contracted(tensor, tensor, free_axis=1)
    orbitals = eigenvectors_by_level(integrals, [-_OCCUPATION_SCALE * change for change in changes])
    moved = [
        abs(np.diag(u.T @ change @ u))
        for u, change in zip((orbitals[0], orbitals[-1]), changes, strict=True)
    ]
    return orbitals, np.sum(moved, axis=0)


def gathered_orbitals(integrals: Integrals, doubles: Sequence[Array]) -> tuple[Orbitals, ...]:
    """A few sets of orbitals that are worth growing a trial in."""
    # Scaled so, an amplitude's square is about the energy that it gains, in any orbitals.
    gains = [block * np.sqrt(gaps) for block, gaps in zip(doubles, _gaps(integrals), strict=True)]
    natural, _ = natural_orbitals(integrals, doubles)
    return tuple(_gathered(integrals, gains, natural, threshold) for threshold in _THRESHOLDS)


def _gaps(integrals: Integrals) -> list[Array]:
    """The energy that each double excitation costs, in the shape of the doubles."""
    singles = []
    for fock, count in zip(fock_matrices(integrals), integrals.particles, strict=True):
        levels = np.diag(fock)
        singles.append(np.maximum(levels[count:] - levels[:count, None], _LEAST_GAP))
    return [np.add.outer(singles[s], singles[t]) for s, t in SPINS]


def _filled_and_empty(integrals: Integrals, spin: int) -> tuple[slice, slice]:
    count = integrals.particles[spin]
    return slice(count), slice(count, None)


def _contracted(first: Array, second: Array, *, free_axis: int) -> Array:
    """The matrix that is left when two tensors are summed over their three other axes."""
    others = [axis for axis in range(4) if axis != free_axis]
    return np.tensordot(first, second, (others, others))


def _gathered(
    integrals: Integrals, gains: Sequence[Array], natural: Orbitals, threshold: float
) -> Orbitals:
    """Minimises the scatter Σ x·threshold/(x + threshold), over the shares x of the total gain.

    The shares add up to 1, so that favours a few large ones. It lines up degenerate orbitals
    without symmetry labels, and localises bonds where that pays.
    """
    total = sum(share * np.sum(block**2) for share, block in zip(_SHARES, gains, strict=True))
    if total < _NO_CORRELATION:
        return natural
    size = integrals.num_orbitals
    may_mix = [np.equal.outer(electrons, electrons) for electrons in occupations(integrals)]
    # Symmetric orbitals are a stationary point, so the start is turned a little, always alike.
    noise = np.random.default_rng(0).normal(size=(size, size)) * _KICK
    kicks = [np.linalg.qr(np.eye(size) + (noise - noise.T) * mask).Q for mask in may_mix]
    base = composed(natural, tuple(kicks))
    no_variables = np.zeros(0)

    def scatter(rotation: Orbitals, _: Array) -> tuple[float, list[Array], Array]:
        orbitals = composed(base, rotation)
        value = 0.0
        torques = [np.zeros((size, size)) for _ in range(2)]
        for block, share, spins in zip(gains, _SHARES, SPINS, strict=True):
            axes = [(spin, part) for spin in spins for part in _filled_and_empty(integrals, spin)]
            matrices = [orbitals[spin][part, part] for spin, part in axes]
            roots = transformed(block, matrices) / total**0.5  # The square roots of the shares.
            damping = threshold / (roots**2 + threshold)
            value += share * np.sum(roots**2 * damping)
            slopes = 2 * share * roots * damping**2
            for axis, (spin, part) in enumerate(axes):
                torques[spin][part, part] += _contracted(roots, slopes, free_axis=axis)
        return value, by_set(torques, integrals), no_variables

    _, rotation, _ = minimise(
        scatter,
        stiffness=[_STIFFNESS * mask for mask in may_mix],
        variables=no_variables,
        curvatures=no_variables,
        iterations=_ITERATIONS,
        slope=_SLOPE,
    )
    return composed(base, rotation)

"""The orbitals that the search starts from, in which few excitations hold most of the energy."""

from collections.abc import Sequence
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.chemistry.amplitudes import uccsd_angles
from qiskit_tt_mappers.chemistry.determinants import MAX_MODES
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_mappers.chemistry.orbitals import (
    SPINS,
    Orbitals,
    active_part,
    filling,
    mean_field,
    minimise,
    rotated,
    transformed,
)

WINDOW = MAX_MODES // 2
"""The most orbitals that excitations act on. Of more, the most correlated are taken."""
_TRUSTED_AMPLITUDE = 0.6
"""Beyond this a CCSD amplitude rivals the reference, and says little about the orbitals."""
_LEAST_GAP = 0.05
"""A floor on orbital energy gaps, in hartree, which keeps degenerate cases finite."""
_NONE = np.zeros(0)
_THRESHOLDS = (1.0, 1e-3)
"""For each start, the share of the correlation energy below which an excitation counts as
scattered. The first localises bonds, the second shortens the tail. Each costs a chain's time."""
_KICK = 0.02
"""The angle by which orbitals are turned off a symmetric point before they are gathered."""
_LEVEL_SHIFT = 0.5
"""Added to each gap in Hartree-Fock's stiffness, in hartree. More is steadier, and slower."""
_MEAN_FIELD_ITERATIONS, _MEAN_FIELD_SLOPE = 200, 1e-6
"""Where Hartree-Fock stops. Its steps are cheap, and all that follows starts from it."""
_GATHERING_STIFFNESS, _GATHERING_ITERATIONS, _GATHERING_SLOPE = 0.1, 400, 1e-7
"""The curvature assumed in gathering, and where that stops. It starts on a nearly flat point."""


class Start(NamedTuple):
    """Where the search starts."""

    integrals: Integrals
    """Those of the window, in canonical orbitals."""
    orbitals: Orbitals
    """All the canonical orbitals, in terms of the problem's."""
    core: int
    """The filled orbitals before the window."""
    choices: tuple[Orbitals, ...]
    """Rotations of the window that are worth a try."""
    amplitudes: str
    """``"CCSD"`` or ``"MP2"``."""
    notes: tuple[str, ...]


def choose_start(integrals: Integrals) -> Start:
    """Hartree-Fock, then natural orbitals, then rotations that gather the amplitudes."""
    size, notes, core = integrals.num_orbitals, [], 0
    orbitals = _hartree_fock(integrals)
    inside = rotated(integrals, orbitals)
    if size > WINDOW:
        turns, core = _window(inside)
        orbitals = composed(orbitals, turns, 0)
        inside = active_part(rotated(inside, turns), core, WINDOW)
        turns = _canonical(inside)
        orbitals, inside = composed(orbitals, turns, core), rotated(inside, turns)
        notes.append(f"Excitations act on the {WINDOW} most correlated of the {size} orbitals.")
    try:
        method, doubles = "CCSD", _ccsd(inside)
    except (ValueError, ImportError) as error:
        cause = "needs PySCF" if isinstance(error, ImportError) else "failed for this molecule"
        notes.append(f"CCSD {cause}, so the first orbitals come from damped MP2 amplitudes.")
        method, doubles = "MP2", _mp2(inside)
    # Scaled so, an amplitude's square is about the energy that it gains, in any orbitals.
    gains = [t * np.sqrt(gap) for t, gap in zip(doubles, _gaps(inside), strict=True)]
    natural = _natural(inside, doubles)[0]
    choices = tuple(_gathered(inside, gains, natural, threshold) for threshold in _THRESHOLDS)
    return Start(inside, orbitals, core, choices, method, tuple(notes))


def composed(orbitals: Orbitals, turns: Orbitals, core: int) -> Orbitals:
    """The orbitals, with those from ``core`` on rotated by ``turns``."""
    result = tuple(matrix.copy() for matrix in orbitals)
    for matrix, turn in zip(result, turns, strict=True):
        matrix[:, core : core + len(turn)] = matrix[:, core : core + len(turn)] @ turn
    return result


def by_set(matrices: Sequence[Array], integrals: Integrals) -> list[Array]:
    """An α and a β matrix as one for each set of orbitals: their sum, if the spins share one."""
    return list(matrices) if len(integrals.one_body) == 2 else [matrices[0] + matrices[1]]


def _levels(integrals: Integrals) -> list[Array]:
    """For each set, the electrons in each orbital of the reference."""
    filled = filling(integrals.num_orbitals, integrals.particles)
    return [np.diag(matrix) for matrix in by_set(filled, integrals)]


def _focks(integrals: Integrals) -> list[Array]:
    return mean_field(integrals, filling(integrals.num_orbitals, integrals.particles))[1]


def _diagonalised(integrals: Integrals, matrices: Sequence[Array]) -> Orbitals:
    """The eigenvectors among equally filled orbitals, which leave the reference as it is."""
    result = []
    for matrix, level in zip(by_set(matrices, integrals), _levels(integrals), strict=True):
        vectors = np.zeros_like(matrix)
        for low, high in pairwise([0, *np.flatnonzero(np.diff(level)) + 1, len(level)]):
            # The ramp keeps degenerate orbitals apart as they came, whatever the rounding.
            block = np.round(matrix[low:high, low:high], 8) + np.diag(1e-7 * np.arange(high - low))
            vectors[low:high, low:high] = np.linalg.eigh(block)[1]
        result.append(vectors)
    return tuple(result)


def _canonical(integrals: Integrals) -> Orbitals:
    return _diagonalised(integrals, _focks(integrals))


def _hartree_fock(integrals: Integrals) -> Orbitals:
    """The canonical orbitals of the stationary determinant that is downhill from the given one."""
    filled = filling(integrals.num_orbitals, integrals.particles)

    def energy(orbitals: Orbitals, _: Array) -> tuple[float, list[Array], Array]:
        spins = orbitals[0], orbitals[-1]
        value, focks = mean_field(
            integrals, [u @ d @ u.T for u, d in zip(spins, filled, strict=True)]
        )
        torques = [2 * u.T @ f @ u @ d for u, f, d in zip(spins, focks, filled, strict=True)]
        return value, by_set(torques, integrals), _NONE

    stiffness = [
        (abs(np.subtract.outer(*[np.diag(fock)] * 2)) + _LEVEL_SHIFT)
        * np.not_equal.outer(level, level)
        for fock, level in zip(
            by_set(_focks(integrals), integrals), _levels(integrals), strict=True
        )
    ]
    _, orbitals, _ = minimise(
        energy, stiffness, _NONE, _NONE, iterations=_MEAN_FIELD_ITERATIONS, slope=_MEAN_FIELD_SLOPE
    )
    return composed(orbitals, _canonical(rotated(integrals, orbitals)), 0)


def _gaps(integrals: Integrals) -> list[Array]:
    """The energy that each double excitation [i, a, j, b] costs, for αα, αβ and ββ."""
    single = [
        np.maximum(np.diag(fock)[count:] - np.diag(fock)[:count, None], _LEAST_GAP)
        for fock, count in zip(_focks(integrals), integrals.particles, strict=True)
    ]
    return [np.add.outer(single[s], single[t]) for s, t in SPINS]


def _mp2(integrals: Integrals) -> list[Array]:
    """Each amplitude is the angle that would be exact for its two determinants alone."""
    doubles = []
    for g, gap, (s, t) in zip(integrals.blocks, _gaps(integrals), SPINS, strict=True):
        first, second = integrals.particles[s], integrals.particles[t]
        coupling = g[:first, first:, :second, second:]
        if s == t:
            coupling = coupling - coupling.transpose(0, 3, 2, 1)
        doubles.append(-np.arctan2(2 * coupling, gap) / 2)
    return doubles


def _ccsd(integrals: Integrals) -> list[Array]:
    size = integrals.num_orbitals
    filled = [range(size * s, size * s + n) for s, n in enumerate(integrals.particles)]
    empty = [range(size * s + n, size * s + size) for s, n in enumerate(integrals.particles)]
    axes = [(filled[s], empty[s], filled[t], empty[t]) for s, t in SPINS]
    wanted = [((i, j), (a, b)) for ranges in axes for i, a, j, b in product(*ranges)]
    values = np.array(uccsd_angles(integrals, [*wanted], "ccsd"))
    if abs(values).max(initial=0) > _TRUSTED_AMPLITUDE:
        raise ValueError("CCSD's amplitudes are too large to trust.")
    shapes = [tuple(map(len, ranges)) for ranges in axes]
    parts = np.split(values, np.cumsum([np.prod(shape) for shape in shapes])[:-1])
    return [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]


def _natural(integrals: Integrals, doubles: Sequence[Array]) -> tuple[Orbitals, Array]:
    """The natural orbitals, fullest first, and the electrons that each gains or loses."""
    changes = [np.zeros((integrals.num_orbitals,) * 2) for _ in range(2)]
    for block, (s, t) in zip(doubles, SPINS, strict=True):
        for spin, tensor in ((s, block), (t, block.transpose(2, 3, 0, 1))):
            count, share = integrals.particles[spin], 0.25 if s == t else 1
            for axis, part, sign in ((0, slice(count), -1), (1, slice(count, None), 1)):
                others = [k for k in range(4) if k != axis]
                changes[spin][part, part] += (
                    sign * share * np.tensordot(tensor, tensor, (others, others))
                )
    orbitals = _diagonalised(integrals, [-1e3 * change for change in changes])
    moved = (
        abs(np.diag(u.T @ c @ u)) for u, c in zip((orbitals[0], orbitals[-1]), changes, strict=True)
    )
    return orbitals, np.sum(list(moved), axis=0)


def _window(integrals: Integrals) -> tuple[Orbitals, int]:
    """MP2's natural orbitals, and the size of the core that leaves the most correlated active."""
    orbitals, moved = _natural(integrals, _mp2(integrals))
    fewest, most = sorted(integrals.particles)
    if most - fewest > WINDOW:
        raise ValueError(f"{most - fewest} unpaired electrons are beyond the limit of {WINDOW}.")
    cores = range(max(0, most - WINDOW), min(fewest, integrals.num_orbitals - WINDOW) + 1)
    return orbitals, max(cores, key=lambda core: moved[core : core + WINDOW].sum())


def _gathered(
    integrals: Integrals, gains: Sequence[Array], natural: Orbitals, threshold: float
) -> Orbitals:
    """Maximises Σ x²/(x + threshold) over the shares x of the gain, which favours large ones.

    This lines up degenerate orbitals without symmetry labels, and localises bonds where that pays.
    """
    shares = [0.25 if s == t else 1.0 for s, t in SPINS]
    total = sum(share * np.sum(w**2) for share, w in zip(shares, gains, strict=True))
    if total < 1e-12:
        return natural
    size, levels = integrals.num_orbitals, _levels(integrals)
    free = [np.equal.outer(level, level) for level in levels]
    parts = [(slice(count), slice(count, None)) for count in integrals.particles]

    def scatter(orbitals: Orbitals, _: Array) -> tuple[float, list[Array], Array]:
        value, torques, spins = (
            0.0,
            [np.zeros((size, size)) for _ in range(2)],
            composed(base, orbitals, 0),
        )
        for block, share, (s, t) in zip(gains, shares, SPINS, strict=True):
            axes = [(spin, part) for spin in (s, t) for part in parts[spin]]
            w = transformed(block, [spins[spin][part, part] for spin, part in axes]) / total**0.5
            room = threshold / (w**2 + threshold)
            value += share * np.sum(w**2 * room)
            slope = 2 * share * w * room**2
            for axis, (spin, part) in enumerate(axes):
                others = [k for k in range(4) if k != axis]
                torques[spin][part, part] += np.tensordot(w, slope, (others, others))
        return value, by_set(torques, integrals), _NONE

    # Symmetric orbitals are a stationary point, so the start is turned a little, always alike.
    noise = np.random.default_rng(0).normal(size=(size, size)) * _KICK
    kicks = (np.eye(size) + (noise - noise.T) * mask for mask in free)
    base = composed(natural, tuple(np.linalg.qr(kick)[0] for kick in kicks), 0)
    stiffness = [_GATHERING_STIFFNESS * mask for mask in free]
    found = minimise(
        scatter, stiffness, _NONE, _NONE, iterations=_GATHERING_ITERATIONS, slope=_GATHERING_SLOPE
    )
    return composed(base, found[1], 0)

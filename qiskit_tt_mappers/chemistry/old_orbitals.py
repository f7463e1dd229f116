"""Recognising a molecule's operators in the orbitals that a circuit no longer uses.

With B(p, q) = i·γ(2p)·γ(2q + 1), a molecule's Hamiltonian holds F(p, q)/2 · B(p, q) and
(pq|rs)/4 · B(p, q)·B(r, s), where p and q are alpha modes, r and s are beta modes, and F is the
Fock matrix at half filling. A few of these weights tell one set of orbitals from another.
"""

import numpy as np
from qiskit_nature.second_q.problems import ElectronicStructureProblem

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.conventions import Conventions, OldOperator
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_mappers.chemistry.orbitals import mean_field

_PROBES = 6
"""Of each kind of term, this many of the largest and of the most changed are kept. More make a
chance likeness rarer, and a saved circuit longer."""


def conventions_after(
    given: ElectronicStructureProblem, rotated: ElectronicStructureProblem
) -> Conventions:
    """The conventions of a state in the orbitals of ``rotated``. They refuse those of ``given``."""
    old, new = _operators(given), _operators(rotated)
    changes = tuple(_old_operator(name, old[name], new[name]) for name in new)
    return Conventions(spin_order="blocked", old_operators=changes)


def check_orbitals(conventions: Conventions, integrals: Integrals) -> None:
    """Refuses the Hamiltonian of the problem that ``compile_molecule`` was given."""
    if not conventions.old_operators:
        return
    size = integrals.num_orbitals
    tensors = _tensors(integrals)
    weights: dict[int, complex] = {}
    for old in conventions.old_operators:
        for mask in old.masks:
            place = _place_of(mask, size)
            weights[mask] = _sign(place) * tensors[len(place) // 2 - 1][place]
    conventions.check_weights(weights)


def _operators(problem: ElectronicStructureProblem) -> dict[str, list[Array]]:
    """The ``_tensors`` of the Hamiltonian and of each component of the dipole, by name."""
    operators = {"Hamiltonian": _tensors(Integrals.of(problem))}
    dipole = problem.properties.electronic_dipole_moment
    if dipole is not None:
        for axis in "xyz":
            alpha = getattr(dipole, f"{axis}_dipole").alpha
            if "+-" in set(alpha):
                operators[f"{axis} dipole"] = [np.real(alpha["+-"].to_dense().array) / 2]
    return operators


def _tensors(integrals: Integrals) -> list[Array]:
    """F/2, of shape (p, q), and (pq|rs)/4, of shape (p, q, r, s)."""
    half_filled = np.eye(integrals.num_orbitals) / 2
    _, focks = mean_field(integrals, [half_filled, half_filled])
    return [focks[0].real / 2, integrals.blocks[1].real / 4]


def _old_operator(name: str, old: list[Array], new: list[Array]) -> OldOperator:
    masks, old_weights, new_weights = [], [], []
    for before, after in zip(old, new, strict=True):
        for flat in np.union1d(_largest(before), _largest(before - after)):
            place = tuple(map(int, np.unravel_index(flat, before.shape)))
            masks.append(_mask_of(place, len(before)))
            old_weights.append(_sign(place) * float(before[place]))
            new_weights.append(_sign(place) * float(after[place]))
    return OldOperator(name, tuple(masks), tuple(old_weights), tuple(new_weights))


def _largest(tensor: Array) -> Array:
    count = min(_PROBES, tensor.size)
    return np.argpartition(abs(tensor).ravel(), -count)[-count:]


def _mask_of(place: tuple[int, ...], size: int) -> int:
    """The monomial of B(p, q), or of B(p, q)·B(r, s)."""
    mask = 0
    for spin in range(len(place) // 2):
        p, q = place[2 * spin : 2 * spin + 2]
        mask |= 1 << 2 * (p + spin * size)
        mask |= 2 << 2 * (q + spin * size)
    return mask


def _place_of(mask: int, size: int) -> tuple[int, ...]:
    """The inverse of ``_mask_of``."""
    place = []
    for spin in range(mask.bit_count() // 2):
        for odd in (0, 1):
            place += [p for p in range(size) if mask >> 2 * (p + spin * size) + odd & 1]
    return tuple(place)


def _sign(place: tuple[int, ...]) -> int:
    """The sign between a product of B and the Hermitian monomial, whose Majoranas ascend."""
    sign = 1 if len(place) == 2 else -1  # Two B hold i² = −1, which their monomial lacks.
    for p, q in zip(place[::2], place[1::2], strict=True):
        if p > q:
            sign = -sign
    return sign

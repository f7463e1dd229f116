"""Plain arrays of integrals, and ffsim's molecules and Hamiltonians, as ``Integrals``.

ffsim is looked up among the modules that are already loaded, so it is never imported here.
"""

import sys
import warnings
from operator import index
from typing import Any

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.chemistry.integrals import MAX_ORBITALS, Integrals

_SYMMETRIC = 1e-9
"""Two orders of a tensor's axes agree if they differ by less than this share of its largest."""


def lacks_electrons(system: Any) -> bool:
    """Whether a system is integrals alone, which do not say how many electrons there are."""
    return isinstance(system, tuple | list) or _is_ffsim(
        system,
        "MolecularHamiltonian",
        "MolecularHamiltonianUnrestricted",
        "DiagonalCoulombHamiltonian",
        "DoubleFactorizedHamiltonian",
        "SingleFactorizedHamiltonian",
    )


def integrals_from_arrays(system: Any, particles: Any) -> Integrals | None:
    """The integrals of a tuple of arrays or of an object of ffsim, or None for anything else."""
    if _is_ffsim(system, "MolecularData"):
        return integrals_from_arrays(system.hamiltonian, system.nelec)
    if not lacks_electrons(system):
        return None
    if particles is None:
        raise ValueError(
            "integrals do not say how many electrons there are. Pass num_particles=(alpha, beta), "
            "to this function if it takes that, or else to as_problem."
        )
    one_body, two_body, constant = _blocks(system)
    size = _check_shapes(one_body, two_body)
    if np.ndim(constant) or np.imag(constant):
        raise ValueError(f"the constant must be a real number, not {constant!r}.")
    return Integrals(
        one_body=tuple(map(_own_copy, one_body)),
        two_body=tuple(map(_own_copy, two_body)),
        particles=check_particles(particles, size),
        constant=float(np.real(constant)),
    )


def check_particles(particles: Any, num_orbitals: int) -> tuple[int, int]:
    """The numbers of alpha and beta electrons, if the orbitals can hold them."""
    if np.shape(particles) != (2,):
        raise ValueError(f"num_particles must be a pair (alpha, beta), not {particles!r}.")
    alpha, beta = map(index, particles)
    if min(alpha, beta) < 0 or max(alpha, beta) > num_orbitals:
        raise ValueError(f"{(alpha, beta)} electrons do not fit in {num_orbitals} orbitals.")
    return alpha, beta


def _is_ffsim(system: Any, *names: str) -> bool:
    ffsim = sys.modules.get("ffsim")
    return any(isinstance(system, getattr(ffsim, name, ())) for name in names)


def _blocks(system: Any) -> tuple[list[Array], list[Array], Any]:
    """The one-body blocks, the two-body blocks and the constant."""
    if isinstance(system, tuple | list):
        if len(system) not in (2, 3) or not all(map(_is_numeric, system)):
            raise TypeError(
                "integrals are arrays (one_body, two_body), or (one_body, two_body, constant)."
            )
        one_body, two_body = np.asarray(system[0]), np.asarray(system[1])
        _check_shapes([one_body], [two_body])
        _warn_of_physicists_order(two_body)
        return [one_body], [two_body], system[2] if len(system) == 3 else 0.0
    if _is_ffsim(system, "MolecularHamiltonianUnrestricted"):
        return list(system.one_body_tensors), list(system.two_body_tensors), system.constant
    _check_size(system.norb)
    if _is_ffsim(system, "DiagonalCoulombHamiltonian"):
        return *_diagonal_coulomb_blocks(system), system.constant
    if not _is_ffsim(system, "MolecularHamiltonian"):
        system = system.to_molecular_hamiltonian()
    return [system.one_body_tensor], [system.two_body_tensor], system.constant


def _diagonal_coulomb_blocks(system: Any) -> tuple[list[Array], list[Array]]:
    """The blocks of h + ½ Σ J(pq)·n(p)·n(q), which has one J for like and one for unlike spins."""
    like, unlike = system.diag_coulomb_mats
    one_body = system.one_body_tensor + np.diag(np.diag(like)) / 2  # Since n² = n.
    p, q = np.indices(like.shape)
    like_block = np.zeros((system.norb,) * 4)
    like_block[p, p, q, q] = like
    unlike_block = np.zeros((system.norb,) * 4)
    unlike_block[p, p, q, q] = unlike
    between_orbitals = p != q
    if np.array_equal(like[between_orbitals], unlike[between_orbitals]):
        return [one_body], [unlike_block]  # Two like spins are never in one orbital.
    return [one_body, one_body], [like_block, unlike_block, like_block]


def _is_numeric(value: Any) -> bool:
    return (
        isinstance(value, np.ndarray | list | float | int | complex | np.number)
        or hasattr(value, "__array__")
    ) and np.asarray(value).dtype.kind in "iufc"


def _own_copy(block: Array) -> Array:
    """A copy in double precision, which is complex only if it has to be."""
    if np.imag(block).any():
        return np.array(block, complex)
    return np.array(np.real(block), float)


def _check_size(size: int) -> None:
    if not 1 <= size <= MAX_ORBITALS:
        raise ValueError(f"the integrals have {size} orbitals, but may have 1 to {MAX_ORBITALS}.")


def _check_shapes(one_body: list[Array], two_body: list[Array]) -> int:
    """The number of orbitals."""
    size = one_body[0].shape[-1] if one_body[0].ndim else 0
    if any(block.shape != (size,) * 2 for block in one_body) or any(
        block.shape != (size,) * 4 for block in two_body
    ):
        raise ValueError(
            "the integrals must have the shapes (n, n) and (n, n, n, n), not "
            f"{one_body[0].shape} and {two_body[0].shape}. PySCF's ao2mo.restore(1, eri, n) "
            "unpacks its own."
        )
    _check_size(size)
    return size


def _warn_of_physicists_order(two_body: Array) -> None:
    """Real orbitals give (pq|rs) = (qp|rs). The physicists' ⟨pq|rs⟩ equals ⟨rq|ps⟩ instead."""
    allowed = _SYMMETRIC * abs(two_body).max()
    is_chemists = abs(two_body - two_body.transpose(1, 0, 2, 3)).max() <= allowed
    if not is_chemists and abs(two_body - two_body.transpose(2, 1, 0, 3)).max() <= allowed:
        warnings.warn(
            "the two-body integrals are read in the chemists' order (pq|rs), but have the symmetry "
            "of the physicists' order ⟨pq|rs⟩. If they are in that order, pass "
            "two_body.transpose(0, 2, 1, 3).",
            stacklevel=5,
        )

"""UCCSD's angles, from MP2 or CCSD."""

import warnings

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.ansatz.excitations import Excitation
from qiskit_tt_mappers.chemistry.integrals import Integrals, energy_unit
from qiskit_tt_mappers.extras import require

# Energies are in the problem's energy_unit, which is the hartree for a molecule.
_NEGLIGIBLE = 1e-10
"""Amplitudes below this vanish by symmetry, and are set to 0 so that they cost no gates."""
_OPEN_GAP = 1e-9
"""A smaller gap between two determinants is a degeneracy, and nothing is divided by it."""
_LARGE_AMPLITUDE = 0.5
"""Beyond this MP2's amplitude gives way to the exact angle between two determinants."""
_CONVERGED_COUPLING = 1e-6
"""Smaller couplings of filled to empty orbitals are left by Hartree-Fock's own tolerance."""
_CCSD_CYCLES = 300
"""More cycles let stretched bonds converge, and delay the error if they do not."""
_CCSD_ENERGY_CHANGE = 1e-9
_CCSD_AMPLITUDE_CHANGE = 1e-7
"""CCSD stops when its energy and its amplitudes change by less than these two."""


class NotConvergedError(ValueError):
    """CCSD did not converge."""


def uccsd_angles(integrals: Integrals, excitations: list[Excitation], method: str) -> list[float]:
    """The angle of each excitation, from ``"mp2"`` or ``"ccsd"`` amplitudes."""
    if method not in ("mp2", "ccsd"):
        raise ValueError(f'angles must be "mp2", "ccsd", a list or None, not {method!r}.')
    if any(np.iscomplex(block).any() for block in (*integrals.one_body, *integrals.two_body)):
        raise ValueError("UCCSD angles need real integrals. Leave the angles as parameters.")
    if not excitations:
        return []
    integrals = integrals.scaled(1 / energy_unit(integrals))
    size = integrals.num_orbitals
    alpha, beta = integrals.particles
    filled = [*range(alpha), *range(size, size + beta)]
    order = np.array([*filled, *(mode for mode in range(2 * size) if mode not in filled)])
    fock, pairs = _spin_orbital_integrals(integrals, order, len(filled))
    singles, doubles = _mp2(fock, pairs, len(filled))
    if method == "ccsd":
        singles, doubles = _ccsd(fock, pairs, singles, doubles)
    place = np.argsort(order)
    angles = []
    for occupied, virtual in excitations:
        key = (*place[list(occupied)], *(place[list(virtual)] - len(filled)))
        angle = float(doubles[key] if len(key) == 4 else -singles[key])
        angles.append(angle if abs(angle) > _NEGLIGIBLE else 0.0)
    return angles


def _spin_orbital_integrals(integrals: Integrals, order: Array, count: int) -> tuple[Array, Array]:
    """The Fock matrix and ⟨pq‖rs⟩, with the ``count`` occupied modes first."""
    size = integrals.num_orbitals
    a, b = slice(size), slice(size, None)
    core, chemist = np.zeros((2 * size,) * 2), np.zeros((2 * size,) * 4)
    core[a, a], core[b, b] = integrals.one_body[0].real, integrals.one_body[-1].real
    chemist[a, a, a, a], chemist[a, a, b, b], chemist[b, b, b, b] = np.real(integrals.blocks)
    chemist[b, b, a, a] = chemist[a, a, b, b].transpose(2, 3, 0, 1)
    pairs = chemist[np.ix_(order, order, order, order)].transpose(0, 2, 1, 3)
    pairs = pairs - pairs.transpose(0, 1, 3, 2)
    return core[np.ix_(order, order)] + np.einsum("piqi->pq", pairs[:, :count, :, :count]), pairs


def _mp2(fock: Array, pairs: Array, count: int) -> tuple[Array, Array]:
    """The amplitudes t[i, a] and t[i, j, a, b], for filled i and j and empty a and b."""
    levels = np.diag(fock)
    single_gaps = levels[:count, None] - levels[count:]
    double_gaps = single_gaps[:, None, :, None] + single_gaps[None, :, None, :]
    couplings = fock[:count, count:]
    couplings = np.where(abs(couplings) < _CONVERGED_COUPLING, 0, couplings)
    singles = _first_order(couplings, single_gaps)
    return singles, _first_order(pairs[:count, :count, count:, count:], double_gaps)


def _first_order(coupling: Array, gap: Array) -> Array:
    """coupling/gap. Where the gap closes, it is the angle that diagonalises the two states."""
    ratio = np.divide(coupling, gap, out=np.full(gap.shape, np.inf), where=gap < -_OPEN_GAP)
    angle = np.where(coupling == 0, 0.0, -np.arctan2(2 * coupling, -gap) / 2)
    return np.where(abs(ratio) < _LARGE_AMPLITUDE, ratio, angle)


def _ccsd(fock: Array, pairs: Array, singles: Array, doubles: Array) -> tuple[Array, Array]:
    pyscf, count = require("pyscf", "CCSD"), len(singles)
    molecule = pyscf.gto.M(verbose=0)
    molecule.nelectron, molecule.incore_anyway = count, True
    module = require("pyscf.cc.gccsd", "CCSD")
    solver = module.GCCSD(
        pyscf.scf.GHF(molecule),
        mo_coeff=np.eye(len(fock)),
        mo_occ=1 * (np.arange(len(fock)) < count),
    )
    part = {"o": slice(count), "v": slice(count, None)}
    names = ("oooo", "ooov", "oovv", "ovov", "ovvo", "ovvv", "vvvv")
    blocks = {name: pairs[tuple(part[c] for c in name)].copy() for name in names}
    # PySCF has no public way to take integrals over spin orbitals.
    if not hasattr(module, "_PhysicistsERIs"):
        raise ImportError(f"CCSD does not work with PySCF {pyscf.__version__}. Use MP2 angles.")
    given = module._PhysicistsERIs()
    vars(given).update(fock=fock, mo_energy=np.diag(fock).copy(), nocc=count, **blocks)
    iterate = require("pyscf.cc.ccsd", "CCSD").kernel
    try:
        with warnings.catch_warnings(), pyscf.lib.with_omp_threads(1):
            warnings.simplefilter("ignore")
            converged, _, singles, doubles = iterate(
                solver,
                given,
                singles,
                doubles,
                _CCSD_CYCLES,
                _CCSD_ENERGY_CHANGE,
                _CCSD_AMPLITUDE_CHANGE,
            )
    except (ValueError, np.linalg.LinAlgError):  # PySCF's DIIS raises these when it diverges.
        converged = False
    if not converged:
        raise NotConvergedError("CCSD did not converge. Use MP2 angles or ADAPT-VQE.")
    return singles, doubles

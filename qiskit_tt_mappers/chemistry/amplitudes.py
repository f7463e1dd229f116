"""UCCSD's angles, from MP2 or CCSD."""

import warnings

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.ansatz.excitations import (
    Excitation,
)
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_mappers.extras import require

_NEGLIGIBLE = 1e-10
"""Amplitudes below this vanish by symmetry, and are set to 0 so that they cost no gates."""
_CCSD_CYCLES, _CCSD_ENERGY_CHANGE, _CCSD_AMPLITUDE_CHANGE = 300, 1e-9, 1e-7
"""When CCSD stops. More cycles let stretched bonds converge, and delay the error if they do not."""


def uccsd_angles(integrals: Integrals, excitations: list[Excitation], method: str) -> list[float]:
    """The angle of each excitation, from ``"mp2"`` or ``"ccsd"`` amplitudes."""
    if method not in ("mp2", "ccsd"):
        raise ValueError(f'angles must be "mp2", "ccsd", a list or None, not {method!r}.')
    if any(np.iscomplex(block).any() for block in (*integrals.one_body, *integrals.two_body)):
        raise ValueError("UCCSD angles need real integrals. Leave the angles as parameters.")
    if not excitations:
        return []
    size, (alpha, beta) = integrals.num_orbitals, integrals.particles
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
    def over(coupling: Array, gap: Array) -> Array:
        # Where the gap closes, the angle that diagonalises the two states stays finite.
        exact = np.divide(coupling, gap, out=np.full(gap.shape, np.inf), where=gap < -1e-9)
        return np.where(
            abs(exact) < 0.5, exact, -np.arctan2(2 * coupling, -gap) / 2 * (coupling != 0)
        )

    gap = np.diag(fock)[:count, None] - np.diag(fock)[count:]
    gaps = gap[:, None, :, None] + gap[None, :, None, :]
    coupling = np.where(abs(fock[:count, count:]) < 1e-6, 0, fock[:count, count:])
    return over(coupling, gap), over(pairs[:count, :count, count:, count:], gaps)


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
    except (ValueError, np.linalg.LinAlgError):
        converged = False
    if not converged:
        raise ValueError("CCSD did not converge. Use MP2 angles or ADAPT-VQE.")
    return singles, doubles

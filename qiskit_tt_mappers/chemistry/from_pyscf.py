"""PySCF's mean-field and active-space objects, as Nature's problem."""

import sys
import warnings
from typing import Any

import numpy as np
from qiskit_nature.second_q.problems import ElectronicStructureProblem
from qiskit_nature.second_q.properties import AngularMomentum

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.chemistry.energies import hartree_fock_energy
from qiskit_tt_mappers.chemistry.integrals import MAX_ORBITALS, Integrals
from qiskit_tt_mappers.extras import require

_AGREEMENT = 1e-6
"""Hartree by which the reference may miss PySCF's energy before a part counts as left out."""


def as_problem(system: Any) -> ElectronicStructureProblem:
    """A PySCF calculation as a problem, in its own orbitals and with its own Hamiltonian.

    Every function that takes a problem does this itself. Density fitting, core potentials, x2c and
    a custom ``get_hcore`` or ``_eri`` carry over. ``nuclear_repulsion_energy`` is all constants.

    Args:
        system: A solved RHF, ROHF or UHF object or its Kohn-Sham kind, whose filled orbitals come
            first in the result; a CASCI or CASSCF object, restricted or not, whose active orbitals
            keep their order; or an ``ElectronicStructureProblem``, which is returned as it is.

    Returns:
        The problem, with alpha modes first. The caller's object is not changed.

    Raises:
        TypeError: It is none of those.
        ValueError: It has no orbitals yet, complex ones, or more than 100 active ones.
    """
    if isinstance(system, ElectronicStructureProblem):
        return system
    is_active_space = _is(system, "pyscf.mcscf.casci", "CASBase")
    if not is_active_space and not _is(system, "pyscf.scf.hf", "SCF"):
        raise TypeError(
            "expected an ElectronicStructureProblem, or a PySCF mean-field or CASCI object, not "
            f"{type(system).__name__}."
        )
    field = system._scf if is_active_space else system
    is_plain = _is(field, "pyscf.scf.hf", "RHF") or _is(field, "pyscf.scf.uhf", "UHF")
    if not is_plain or hasattr(field.mol, "lattice_vectors"):
        raise TypeError(
            f"this {type(field).__name__} object is periodic, or has no separate alpha and beta "
            "orbitals. Use RHF, ROHF or UHF on a molecule."
        )
    if system.mo_coeff is None:
        raise ValueError(f"the {type(system).__name__} object has no orbitals. Call run() first.")
    orbitals = np.asarray(system.mo_coeff)
    if np.iscomplexobj(orbitals):
        raise ValueError("the orbitals are complex, and PySCF transforms only real integrals.")
    size = system.ncas if is_active_space else orbitals.shape[-1]
    if size > MAX_ORBITALS:
        raise ValueError(
            f"{size} orbitals are beyond the limit of {MAX_ORBITALS}. Pass an active space, as "
            "mcscf.CASCI(mean_field, orbitals, electrons)."
        )
    orbitals = orbitals.reshape(-1, *orbitals.shape[-2:])
    if is_active_space:
        cores = np.broadcast_to(system.ncore, len(orbitals))
        active = [c[:, core : core + size] for c, core in zip(orbitals, cores, strict=True)]
        return _problem(_active_integrals(system), active, field)
    return _from_mean_field(system, orbitals)


def _is(system: Any, module: str, name: str) -> bool:
    """``isinstance`` that imports nothing: an object's own module is loaded already."""
    return isinstance(system, getattr(sys.modules.get(module), name, ()))


def _active_integrals(space: Any) -> Integrals:
    if hasattr(space, "with_solvent") or hasattr(space._scf, "with_solvent"):
        warnings.warn("the problem leaves out the solvent's response.", stacklevel=3)
    size, (one_body, constant), two_body = space.ncas, space.get_h1eff(), space.get_h2eff()
    one_body = np.reshape(one_body, (-1, size, size))
    blocks = tuple(_dense(g, size) for g in (two_body if len(one_body) == 2 else [two_body]))
    alpha, beta = map(int, space.nelecas)
    return Integrals(tuple(one_body), blocks, (alpha, beta), float(constant))


def _from_mean_field(field: Any, orbitals: Array) -> ElectronicStructureProblem:
    if not field.converged:
        warnings.warn("the mean field has not converged; its orbitals are used.", stacklevel=3)
    occupations = np.reshape(field.mo_occ, (len(orbitals), -1))
    orders = np.argsort(-occupations, axis=1, kind="stable")
    sets = [np.ascontiguousarray(c[:, order]) for c, order in zip(orbitals, orders, strict=True)]
    core = np.asarray(field.get_hcore())
    if np.iscomplexobj(core):
        raise ValueError("the core Hamiltonian is complex, though the orbitals are real.")
    cores = np.broadcast_to(core, (len(sets), *core.shape[-2:]))
    pairs = [(0, 0), (0, 1), (1, 1)][: 2 * len(sets) - 1]
    integrals = Integrals(
        tuple(c.T @ h @ c for c, h in zip(sets, cores, strict=True)),
        tuple(_repulsion(field, sets[i], sets[j]) for i, j in pairs),
        _particles(field, occupations),
        float(field.energy_nuc()),
    )
    problem = _problem(integrals, sets, field)
    levels = np.reshape(field.mo_energy, occupations.shape)
    problem.orbital_energies = levels[0][orders[0]]
    if len(sets) == 2:
        problem.orbital_energies_b = levels[1][orders[1]]
    if not hasattr(field, "xc") and abs(problem.reference_energy - field.e_tot) > _AGREEMENT:
        warnings.warn(
            f"PySCF's energy is {field.e_tot:.8f}, but its determinant has "
            f"{problem.reference_energy:.8f} in the problem. A solvent, a correction or fractional "
            "occupations are no part of the Hamiltonian.",
            stacklevel=3,
        )
    return problem


def _particles(field: Any, occupations: Array) -> tuple[int, int]:
    """From the occupations, since ``irrep_nelec`` and the like overrule the molecule's spin."""
    if not np.allclose(occupations, occupations.round()):
        alpha, beta = getattr(field, "nelec", field.mol.nelec)
    elif len(occupations) == 2:
        alpha, beta = occupations.round().sum(axis=1)
    else:
        alpha, beta = (occupations > 0.5).sum(), (occupations > 1.5).sum()
        if field.mol.spin < 0:
            alpha, beta = beta, alpha
    return int(alpha), int(beta)


def _repulsion(field: Any, first: Array, second: Array) -> Array:
    """(pq|rs), from the integrals that the mean field itself used."""
    sets, fitting = (first, first, second, second), getattr(field, "with_df", None)
    if hasattr(fitting, "ao2mo") and not getattr(field, "only_dfj", False):
        packed = fitting.ao2mo(sets)  # type: ignore[union-attr]
    else:
        source = field.mol if field._eri is None else field._eri
        packed = require("pyscf.ao2mo", "Reading a mean field").general(source, sets)
    return _dense(packed, first.shape[1])


def _dense(packed: Array, size: int) -> Array:
    return require("pyscf.ao2mo", "Reading a mean field").restore(1, np.asarray(packed), size)


def _problem(integrals: Integrals, sets: list[Array], field: Any) -> ElectronicStructureProblem:
    def cleaned(blocks: tuple[Array, ...]) -> tuple[Array, ...]:
        # What vanishes by symmetry would otherwise add terms to measure.
        return tuple(np.where(abs(block) < 1e-12, 0, block) for block in blocks)

    blocks = cleaned(integrals.one_body), cleaned(integrals.two_body)
    problem = Integrals(*blocks, integrals.particles, integrals.constant).to_problem()
    problem.reference_energy = hartree_fock_energy(problem)
    if len(sets) == 2:
        overlap = sets[0].T @ field.get_ovlp() @ sets[1]
        problem.properties.angular_momentum = AngularMomentum(len(overlap), overlap)
    return problem

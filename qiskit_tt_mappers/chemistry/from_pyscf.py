"""PySCF's mean-field and active-space objects, and plain integrals, as Nature's problem."""

import sys
import warnings
from typing import Any

import numpy as np
from qiskit_nature.second_q.problems import ElectronicStructureProblem
from qiskit_nature.second_q.properties import AngularMomentum

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.chemistry.energies import hartree_fock_energy
from qiskit_tt_mappers.chemistry.from_arrays import check_particles, integrals_from_arrays
from qiskit_tt_mappers.chemistry.integrals import MAX_ORBITALS, Integrals, energy_unit
from qiskit_tt_mappers.extras import require

_AGREEMENT = 1e-6
"""In the ``energy_unit``: the reference may miss PySCF's energy by this much without a warning."""
_WHOLE = 1e-2
"""Smeared occupations whose sum is this near a whole number stand for that many electrons."""


def as_problem(
    system: Any, *, num_particles: tuple[int, int] | None = None
) -> ElectronicStructureProblem:
    """Another program's molecule or model as a problem, in its own orbitals.

    Every function that takes a problem does this itself. PySCF's density fitting, core potentials,
    x2c and a custom ``get_hcore`` or ``_eri`` carry over. ``nuclear_repulsion_energy`` is all
    constants.

    Args:
        system: One of these. A solved RHF, ROHF or UHF object of PySCF, or its Kohn-Sham kind,
            whose filled orbitals come first in the result. A CASCI or CASSCF object, whose active
            orbitals keep their order. ffsim's ``MolecularData``, or a Hamiltonian of ffsim with
            two spins. A tuple (one_body, two_body) or (one_body, two_body, constant), in the
            chemists' order. An ``ElectronicStructureProblem``, which is returned as it is.
        num_particles: The numbers of alpha and beta electrons. Arrays and ffsim's Hamiltonians
            need them, and other systems must agree with them.

    Returns:
        The problem, with alpha modes first. The caller's object is not changed.

    Raises:
        TypeError: It is none of those.
        ValueError: It has no orbitals yet, complex ones, or more than 100 active ones; its
            integrals cannot be read; or the electrons do not fit.
    """
    if isinstance(system, ElectronicStructureProblem):
        problem = system
    elif (integrals := integrals_from_arrays(system, num_particles)) is not None:
        problem = integrals.to_problem()
        problem.reference_energy = hartree_fock_energy(problem)
    else:
        problem = _from_pyscf(system)
    if num_particles is not None and tuple(num_particles) != (problem.num_alpha, problem.num_beta):
        raise ValueError(
            f"num_particles is {num_particles}, but the system has {problem.num_particles}. "
            "Leave the argument out."
        )
    return problem


def _from_pyscf(system: Any) -> ElectronicStructureProblem:
    is_active_space = _is(system, "pyscf.mcscf.casci", "CASBase")
    if not is_active_space and not _is(system, "pyscf.scf.hf", "SCF"):
        raise TypeError(
            "expected an ElectronicStructureProblem, a PySCF mean-field or CASCI object, ffsim's "
            f"MolecularData or Hamiltonian, or a tuple of integrals, not {type(system).__name__}."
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
    orbitals = orbitals.reshape(-1, *orbitals.shape[-2:])  # (sets, basis functions, orbitals)
    if not is_active_space:
        return _from_mean_field(system, orbitals)
    if "get_h2eff" not in vars(system):
        _check_repulsion(field, orbitals.shape[1])
    cores = np.broadcast_to(system.ncore, len(orbitals))
    active = [c[:, core : core + size] for c, core in zip(orbitals, cores, strict=True)]
    return _problem(_active_integrals(system), active, field)


def _is(system: Any, module: str, name: str) -> bool:
    """``isinstance`` that imports nothing: an object's own module is loaded already."""
    return isinstance(system, getattr(sys.modules.get(module), name, ()))


def _warn_of_solvent() -> None:
    warnings.warn(
        "the problem leaves out the solvent: it is the gas-phase Hamiltonian, in the orbitals of "
        "the solvated molecule.",
        stacklevel=5,
    )


def _active_integrals(space: Any) -> Integrals:
    if hasattr(space, "with_solvent") or hasattr(space._scf, "with_solvent"):
        _warn_of_solvent()
    size = space.ncas
    one_body, constant = space.get_h1eff()
    one_body = np.reshape(one_body, (-1, size, size))
    two_body = space.get_h2eff() if len(one_body) == 2 else [space.get_h2eff()]
    return Integrals(
        one_body=tuple(one_body),
        two_body=tuple(_dense(block, size) for block in two_body),
        particles=check_particles(space.nelecas, size),
        constant=float(constant),
    )


def _from_mean_field(field: Any, orbitals: Array) -> ElectronicStructureProblem:
    if not field.converged:
        warnings.warn("the mean field has not converged; its orbitals are used.", stacklevel=4)
    _check_repulsion(field, orbitals.shape[1])
    occupations = np.reshape(field.mo_occ, (len(orbitals), -1))
    orders = np.argsort(-occupations, axis=1, kind="stable")
    sets = [np.ascontiguousarray(c[:, order]) for c, order in zip(orbitals, orders, strict=True)]
    core = np.asarray(field.get_hcore())
    if np.iscomplexobj(core):
        raise ValueError("the core Hamiltonian is complex, though the orbitals are real.")
    cores = np.broadcast_to(core, (len(sets), *core.shape[-2:]))
    integrals = Integrals(
        one_body=tuple(c.T @ h @ c for c, h in zip(sets, cores, strict=True)),
        two_body=_repulsions(field, sets),
        particles=check_particles(_particles(field, occupations), occupations.shape[1]),
        constant=float(field.energy_nuc()),
    )
    problem = _problem(integrals, sets, field)
    levels = np.reshape(field.mo_energy, occupations.shape)
    problem.orbital_energies = levels[0][orders[0]]
    if len(sets) == 2:
        problem.orbital_energies_b = levels[1][orders[1]]
    missed = abs(problem.reference_energy - field.e_tot) / energy_unit(integrals)
    if hasattr(field, "with_solvent"):
        _warn_of_solvent()
    elif not hasattr(field, "xc") and missed > _AGREEMENT:  # Kohn-Sham's energy is another one.
        warnings.warn(
            f"PySCF's energy is {field.e_tot:.10g}, but its determinant has "
            f"{problem.reference_energy:.10g} in the problem. A correction, a custom get_jk or "
            "get_veff, and fractional occupations are no part of the Hamiltonian.",
            stacklevel=4,
        )
    return problem


def _particles(field: Any, occupations: Array) -> tuple[int, int]:
    """From the occupations, since smearing and ``irrep_nelec`` overrule the molecule's spin."""
    alpha, beta = getattr(field, "nelec", field.mol.nelec)
    if len(occupations) == 2:
        sums = occupations.sum(axis=1)
        if abs(sums - sums.round()).max() < _WHOLE:
            alpha, beta = sums.round()
        else:
            warnings.warn(
                f"the occupations add up to {sums[0]:.2f} alpha and {sums[1]:.2f} beta electrons. "
                f"The problem has the molecule's {alpha} and {beta}.",
                stacklevel=5,
            )
    elif abs(occupations - occupations.round()).max() < _WHOLE:
        alpha = (occupations > 0.5).sum()
        beta = (occupations > 1.5).sum()
        if field.mol.spin < 0:
            alpha, beta = beta, alpha
    return int(alpha), int(beta)


def _stored_repulsion(field: Any) -> Any:
    """``_eri`` looks private, but is how PySCF's manual sets up a model."""
    return getattr(field, "_eri", None)


def _fitting(field: Any) -> Any:
    """The density fitting that gives both Coulomb and exchange, or None."""
    fitting = getattr(field, "with_df", None)
    return fitting if hasattr(fitting, "ao2mo") and not getattr(field, "only_dfj", False) else None


def _check_repulsion(field: Any, basis_size: int) -> None:
    """Refuses a model whose repulsion exists only inside a function of its own."""
    has_integrals = _stored_repulsion(field) is not None or _fitting(field) is not None
    if not has_integrals and field.mol.nao_nr() != basis_size:
        raise ValueError(
            "the model has no two-electron integrals to read, as when it has only a get_jk or "
            "get_veff of its own. Set its _eri, or pass the arrays (one_body, two_body)."
        )


def _repulsions(field: Any, sets: list[Array]) -> tuple[Array, ...]:
    """(pq|rs), or its αα, αβ and ββ blocks, from the integrals that the mean field itself used."""
    stored = _stored_repulsion(field)
    is_by_spin = isinstance(stored, tuple | list) or np.ndim(stored) in (3, 5)
    if is_by_spin and (len(stored) != 3 or len(sets) != 2):
        raise ValueError("an _eri for each pair of spins must be (αα, αβ, ββ), in a UHF object.")
    sources = stored if is_by_spin else [field.mol if stored is None else stored] * 3
    pairs = [(0, 0), (0, 1), (1, 1)] if len(sets) == 2 else [(0, 0)]
    blocks = []
    for (first, second), source in zip(pairs, sources, strict=False):
        orbitals = (sets[first], sets[first], sets[second], sets[second])
        if (fitting := _fitting(field)) is not None:
            packed = fitting.ao2mo(orbitals)
        else:
            packed = require("pyscf.ao2mo", "Reading a mean field").general(source, orbitals)
        blocks.append(_dense(packed, sets[0].shape[1]))
    return tuple(blocks)


def _dense(packed: Array, size: int) -> Array:
    return require("pyscf.ao2mo", "Reading a mean field").restore(1, np.asarray(packed), size)


def _problem(integrals: Integrals, sets: list[Array], field: Any) -> ElectronicStructureProblem:
    problem = integrals.without_rounding().to_problem()
    problem.reference_energy = hartree_fock_energy(problem)
    if len(sets) == 2:
        overlap = sets[0].T @ field.get_ovlp() @ sets[1]
        problem.properties.angular_momentum = AngularMomentum(len(overlap), overlap)
    return problem

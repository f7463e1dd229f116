"""Molecular geometries as Nature problems, through PySCF."""

from operator import index
from typing import Any

import numpy as np
from qiskit_nature.second_q.formats.molecule_info import MoleculeInfo
from qiskit_nature.second_q.operators import ElectronicIntegrals
from qiskit_nature.second_q.problems import ElectronicStructureProblem
from qiskit_nature.second_q.properties import ElectronicDipoleMoment
from qiskit_nature.second_q.transformers import FreezeCoreTransformer
from qiskit_nature.units import DistanceUnit

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.chemistry.integrals import MAX_ORBITALS, Integrals
from qiskit_tt_mappers.chemistry.orbitals import odd_core_message
from qiskit_tt_mappers.documents import FilePath
from qiskit_tt_mappers.extras import require
from qiskit_tt_mappers.io.xyz.basis_sets import Names, build_molecule
from qiskit_tt_mappers.io.xyz.mean_field import solve
from qiskit_tt_mappers.io.xyz.molecule import read_geometry

MAX_BASIS_FUNCTIONS = 1000
_PURPOSE = "Reading a geometry"


def read_xyz(
    path: FilePath,
    *,
    basis: Names = "sto-3g",
    charge: int | None = None,
    spin: int | None = None,
    active_space: tuple[int, int] | None = None,
    frame: int | None = None,
    unit: str | None = None,
    ecp: Names | None = None,
    stable: bool | None = None,
) -> ElectronicStructureProblem:
    """Runs restricted (open-shell) Hartree-Fock on a geometry, for a problem in its orbitals.

    Args:
        path: An ``.xyz`` file, plain or extended.
        basis: The name of a basis set that PySCF knows, or a dict from elements to names, with
            ``"default"`` for the rest. A basis set's core potentials come with it.
        charge: The total charge. By default the file's, or 0.
        spin: The number of unpaired electrons. By default the file's, or the least possible.
        active_space: (electrons, spatial orbitals). The frozen core's energy joins the constant.
        frame: Which of several geometries to read, from 0. The last is -1.
        unit: ``"angstrom"``, ``"bohr"``, ``"nm"`` or ``"pm"``. By default the file's, or ångström.
        ecp: Core potentials in place of the basis set's own, named as in ``basis``.
        stable: Whether to go on from a saddle point to a minimum, which may have less symmetry.
            By default, only if that gains 5 mHa. It warns of a saddle point in any case.

    Returns:
        The problem, with the molecule, orbital energies, reference energy and dipole moment that
        Nature's ``PySCFDriver`` gives. If ``active_space`` freezes electrons, it has no molecule.

    Raises:
        ValueError: The file is damaged or periodic, or contradicts an argument; the basis is
            unknown or too large; or Hartree-Fock does not converge.
        OSError: The file cannot be read.
        ImportError: PySCF is not installed.
    """
    pyscf = require("pyscf", _PURPOSE)
    geometry = read_geometry(path, frame=frame, unit=unit, charge=charge, spin=spin)
    molecule = build_molecule(geometry.atoms, basis, ecp)
    total, unpaired = int(molecule.atom_charges().sum()) - geometry.charge, geometry.unpaired
    if total < max(unpaired, 1) or (total - unpaired) % 2:
        raise ValueError(
            f"the core potentials leave {total} electrons, so spin cannot be {unpaired}."
        )
    molecule.charge, molecule.spin = geometry.charge, unpaired  # build ignores a spin of 0.
    molecule.build()
    _space(molecule, active_space, molecule.nao)
    with pyscf.lib.with_omp_threads(1):  # Threads would turn degenerate orbitals from run to run.
        field = solve(molecule, str(path), stable=stable)
    core, size = _space(molecule, active_space, field.mo_coeff.shape[1])
    order = np.argsort(-field.mo_occ, kind="stable")
    orbitals = field.mo_coeff[:, order]
    problem = _integrals(field, orbitals, core, size).to_problem()
    problem.reference_energy = float(field.e_tot)
    problem.orbital_energies = np.array(field.mo_energy)[order][core : core + size]
    problem.properties.electronic_dipole_moment = _dipole(molecule, orbitals, core, size)
    if not core:  # Otherwise FreezeCoreTransformer would freeze valence orbitals, unawares.
        problem.molecule = _description(molecule)
    return problem


def _space(molecule: Any, asked: tuple[int, int] | None, available: int) -> tuple[int, int]:
    """The numbers of frozen and of active orbitals."""
    electrons, size = (molecule.nelectron, available) if asked is None else map(index, asked)
    if molecule.nao > MAX_BASIS_FUNCTIONS or size > MAX_ORBITALS:
        raise ValueError(
            f"{molecule.nao} basis functions with {size} active orbitals exceed the limits of "
            f"{MAX_BASIS_FUNCTIONS} and {MAX_ORBITALS}. Choose a smaller basis or active space."
        )
    core, odd = divmod(molecule.nelectron - electrons, 2)
    fits = molecule.spin <= electrons <= 2 * size - molecule.spin and electrons > 0
    if odd:
        raise ValueError(odd_core_message(electrons, molecule.nelectron))
    if core < 0 or core + size > available or not fits:
        raise ValueError(
            f"({electrons}, {size}) is no active space of {molecule.nelectron} electrons, "
            f"{molecule.spin} of them unpaired, in {available} linearly independent orbitals."
        )
    return core, size


def _integrals(field: Any, orbitals: Array, core: int, size: int) -> Integrals:
    restore = require("pyscf.ao2mo", _PURPOSE).restore
    alpha, beta = (int(count) - core for count in field.mol.nelec)
    space = require("pyscf.mcscf", _PURPOSE).CASCI(field, size, (alpha, beta))
    one_body, constant = space.get_h1eff(orbitals)
    # Large coefficients, from a nearly dependent basis, leave these visibly asymmetric.
    two_body = restore(1, restore(8, space.get_h2eff(orbitals), size), size)
    one_body = (one_body + one_body.T) / 2
    return Integrals((one_body,), (two_body,), (alpha, beta), float(constant)).without_rounding()


def _dipole(molecule: Any, orbitals: Array, core: int, size: int) -> ElectronicDipoleMoment:
    """About the origin. The frozen electrons count with the nuclei, as they do in the energy."""
    used = orbitals[:, : core + size]
    position = used.T @ molecule.intor_symmetric("int1e_r") @ used
    dipole = ElectronicDipoleMoment(
        *(ElectronicIntegrals.from_raw_integrals(axis[core:, core:]) for axis in position)
    )
    frozen = 2 * np.einsum("xii->x", position[:, :core, :core])
    dipole.nuclear_dipole_moment = tuple(molecule.atom_charges() @ molecule.atom_coords() - frozen)
    dipole.reverse_dipole_sign = True
    return dipole


def _description(molecule: Any) -> MoleculeInfo:
    """The real atoms, in bohr.

    ``FreezeCoreTransformer`` counts electrons and core orbitals from the symbols, and knows no
    core potentials. So an atom with one is listed as an H, and an Li for each core orbital that
    the potential leaves, and the charge makes up the number of electrons.
    """
    counter, masses = FreezeCoreTransformer(), molecule.atom_mass_list()
    entries = []
    for k in np.flatnonzero(molecule.atom_charges()):
        symbols = [molecule.atom_pure_symbol(k)]
        if replaced := molecule.atom_nelec_core(k):
            symbols = ["H"] + ["Li"] * (counter.count_core_orbitals(symbols) - replaced // 2)
        place = tuple(molecule.atom_coord(k).tolist())
        entries += [(s, place, float(masses[k]) * (n == 0)) for n, s in enumerate(symbols)]
    symbols, places, weights = map(list, zip(*entries, strict=True))
    charge = sum(map(counter.Z, symbols)) - molecule.nelectron
    return MoleculeInfo(symbols, places, molecule.spin + 1, charge, DistanceUnit.BOHR, weights)

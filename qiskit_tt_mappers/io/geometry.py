"""Molecular geometries as Nature problems, through PySCF."""

import math
import os
import re
import warnings
from typing import Any

import numpy as np
from qiskit_nature.second_q.problems import ElectronicStructureProblem

from qiskit_tt_mappers.chemistry.integrals import MAX_ORBITALS, Integrals
from qiskit_tt_mappers.documents import FilePath, read_lines
from qiskit_tt_mappers.extras import require

MAX_BASIS_FUNCTIONS = 1000
Atom = tuple[str, tuple[float, ...]]
_PURPOSE = "Reading a geometry"


def read_xyz(
    path: FilePath,
    *,
    basis: str = "sto-3g",
    charge: int = 0,
    spin: int | None = None,
    active_space: tuple[int, int] | None = None,
) -> ElectronicStructureProblem:
    """Runs restricted (open-shell) Hartree-Fock on a geometry in ångström.

    Args:
        path: An ``.xyz`` file with one geometry.
        basis: The name of a basis set that PySCF knows.
        charge: The total charge.
        spin: The number of unpaired electrons. By default 0 or 1, whichever is possible.
        active_space: (electrons, spatial orbitals). The frozen core's energy joins the constant.
    """
    pyscf = require("pyscf", _PURPOSE)
    atoms = read_atoms(path)
    total = sum(pyscf.gto.charge(symbol) for symbol, _ in atoms) - charge
    unpaired = total % 2 if spin is None else spin
    if total < 1 or not 0 <= unpaired <= total or (total - unpaired) % 2:
        raise ValueError(f"charge {charge} leaves {total} electrons, so spin cannot be {unpaired}.")
    unknown = ValueError(f"PySCF has no basis named {basis!r} for the atoms of {path}.")
    # PySCF would take a path or a text as a basis too, and evaluate its fields.
    if not re.fullmatch(r"[\w+*(),@ -]+", basis) or os.path.exists(basis.partition("@")[0]):
        raise unknown
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            molecule = pyscf.gto.M(atom=atoms, basis=basis, charge=charge, spin=unpaired, verbose=0)
    except (RuntimeError, KeyError, ValueError, OSError, AssertionError) as error:
        raise unknown from error
    electrons, size = active_space or (total, molecule.nao)
    _check_space(molecule, electrons, size)
    with pyscf.lib.with_omp_threads(1):  # Threads would turn degenerate orbitals from run to run.
        field = molecule.RHF().run(conv_tol=1e-11)
        if not field.converged:
            field = field.newton().run(field.mo_coeff, field.mo_occ)
    if not field.converged:
        raise ValueError(f"Hartree-Fock did not converge for {path}. Supply an FCIDUMP instead.")
    particles = ((electrons + unpaired) // 2, (electrons - unpaired) // 2)
    orbitals = field.mo_coeff[:, np.argsort(-field.mo_occ, kind="stable")]
    space = require("pyscf.mcscf", _PURPOSE).CASCI(field, size, particles)
    one_body, constant = space.get_h1eff(orbitals)
    two_body = pyscf.ao2mo.restore(1, space.get_h2eff(orbitals), size)
    one_body, two_body = (np.where(abs(a) < 1e-12, 0, a) for a in (one_body, two_body))
    return Integrals((one_body,), (two_body,), particles, float(constant)).to_problem()


def _check_space(molecule: Any, electrons: int, size: int) -> None:
    if molecule.nao > MAX_BASIS_FUNCTIONS or size > MAX_ORBITALS:
        raise ValueError(
            f"{molecule.nao} basis functions with {size} active orbitals exceed the limits of "
            f"{MAX_BASIS_FUNCTIONS} and {MAX_ORBITALS}. Choose a smaller basis or active space."
        )
    core, odd = divmod(molecule.nelectron - electrons, 2)
    fits = molecule.spin <= electrons <= 2 * size - molecule.spin and electrons > 0
    if odd or core < 0 or core + size > molecule.nao or not fits:
        raise ValueError(
            f"({electrons}, {size}) is no active space of {molecule.nelectron} electrons, "
            f"{molecule.spin} of them unpaired, in {molecule.nao} orbitals."
        )


def read_atoms(path: FilePath) -> list[Atom]:
    """The elements and positions in an ``.xyz`` file."""
    lines = read_lines(path).decode(errors="replace").rstrip().split("\n")
    count = lines[0].strip()
    if not re.fullmatch(r"[1-9][0-9]{0,2}", count):
        raise ValueError(f"{path}, line 1: an .xyz file starts with its number of atoms, 1 to 999.")
    if len(lines) != int(count) + 2:
        raise ValueError(
            f"{path}, line 1: {count} atoms are announced, but {max(0, len(lines) - 2)} lines "
            "follow the comment line."
        )
    elements = require("pyscf.data.elements", _PURPOSE).ELEMENTS
    symbols = {key: name for k, name in enumerate(elements) if k for key in (str(k), name.upper())}
    atoms: list[Atom] = []
    for number, line in enumerate(lines[2:], 3):
        words = line.upper().split()
        try:
            place = tuple(float(word.replace("D", "E").replace("_", "?")) for word in words[1:4])
        except ValueError:
            place = ()
        if len(place) < 3 or not all(abs(c) < 1e6 for c in place) or words[0] not in symbols:
            raise ValueError(f"{path}, line {number}: expected an element and three coordinates.")
        if any(math.dist(place, other) < 0.01 for _, other in atoms):
            raise ValueError(f"{path}, line {number}: this atom lies on an earlier one.")
        atoms.append((symbols[words[0]], place))
    return atoms

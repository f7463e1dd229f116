"""A Nature problem in other orbitals, with all its operators."""

import copy
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from qiskit_nature.second_q.hamiltonians import ElectronicEnergy
from qiskit_nature.second_q.operators import ElectronicIntegrals, PolynomialTensor
from qiskit_nature.second_q.operators.symmetric_two_body import SymmetricTwoBodyIntegrals, unfold
from qiskit_nature.second_q.problems import ElectronicBasis, ElectronicStructureProblem
from qiskit_nature.second_q.properties import (
    AngularMomentum,
    ElectronicDensity,
    ElectronicDipoleMoment,
    Magnetization,
    ParticleNumber,
)

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.chemistry.integrals import ROUNDING, Integrals
from qiskit_tt_mappers.chemistry.orbitals import Orbitals, is_restricted, rotated, transformed


def rotated_problem(
    problem: ElectronicStructureProblem, orbitals: Orbitals
) -> ElectronicStructureProblem:
    """A new problem with the same spectrum, constants and properties, in other orbitals.

    The orbital energies are left out, because the new orbitals need not have any. A property of a
    class that Nature does not define is left out too, with a warning.
    """
    result = ElectronicStructureProblem(_rotated_energy(problem, orbitals))
    result.basis, result.molecule = ElectronicBasis.MO, copy.deepcopy(problem.molecule)
    result.num_particles = problem.num_particles
    result.num_spatial_orbitals = problem.num_spatial_orbitals
    result.reference_energy = problem.reference_energy
    for given in problem.properties:
        if (new := _rotated_property(given, orbitals)) is not None:
            result.properties.add(new)
        else:
            warnings.warn(
                f"the property {type(given).__name__} cannot be taken to the new orbitals, so "
                "the returned problem lacks it. Rebuild it with the result's orbitals.",
                stacklevel=3,
            )
    return result


def _rotated_energy(problem: ElectronicStructureProblem, orbitals: Orbitals) -> ElectronicEnergy:
    given = Integrals.of(problem)
    if len(orbitals) == 1 and is_restricted(given):
        given = replace(given, one_body=given.one_body[:1], two_body=given.two_body[:1])
    new = rotated(given, (orbitals[0], orbitals[-1])[: len(given.one_body)])
    energy = new.without_rounding().to_problem().hamiltonian
    energy.constants = dict(problem.hamiltonian.constants)
    if rest := given.constant - sum(energy.constants.values()):
        # A constant among the integrals is part of the operator, and stays so.
        alpha = energy.electronic_integrals.alpha
        energy.electronic_integrals.alpha = PolynomialTensor({**alpha, "": rest}, validate=False)
    return energy


def _rotated_property(given: Any, orbitals: Orbitals) -> Any:
    if isinstance(given, ParticleNumber | Magnetization):
        return copy.copy(given)
    if isinstance(given, AngularMomentum):
        if given.overlap is None and len(orbitals) == 1:
            return copy.copy(given)
        overlap = np.eye(len(orbitals[0])) if given.overlap is None else given.overlap
        return AngularMomentum(given.num_spatial_orbitals, orbitals[0].T @ overlap @ orbitals[-1])
    if isinstance(given, ElectronicDensity):
        return ElectronicDensity(*_rotated(given, orbitals), validate=False)
    if isinstance(given, ElectronicDipoleMoment):
        axes = (given.x_dipole, given.y_dipole, given.z_dipole)
        return ElectronicDipoleMoment(
            *(ElectronicIntegrals(*_rotated(axis, orbitals), validate=False) for axis in axes),
            constants=copy.deepcopy(given.constants),
            reverse_dipole_sign=given.reverse_dipole_sign,
        )
    return None


def _rotated(given: ElectronicIntegrals, orbitals: Orbitals) -> list[PolynomialTensor]:
    """The α, β and βα tensors. Those that stood for the α ones are written out if they differ."""
    a, b = orbitals[0], orbitals[-1]
    alpha, beta, mixed = (
        {key: _dense(part[key]) for key in part}
        for part in (given.alpha, given.beta, given.beta_alpha)
    )
    if len(orbitals) == 2 and not beta and not mixed:
        beta, mixed = alpha, {key: t for key, t in alpha.items() if key == "++--"}

    def part(arrays: dict[str, Array], matrices: list[Array]) -> PolynomialTensor:
        tensors = {}
        for key, array in arrays.items():
            new = transformed(array, matrices[: array.ndim])
            # What vanishes by symmetry would only add terms to measure.
            tensors[key] = np.where(abs(new) < ROUNDING * abs(new).max(), 0, new)
        return PolynomialTensor(tensors, validate=False)

    return [part(alpha, [a] * 4), part(beta, [b] * 4), part(mixed, [b, a, a, b])]


def _dense(tensor: Any) -> Array:
    """The array, with its axes in the order of the operators."""
    if isinstance(tensor, SymmetricTwoBodyIntegrals):
        return np.asarray(unfold(tensor).to_dense().array).transpose(0, 2, 3, 1)
    return np.asarray(tensor.to_dense().array)

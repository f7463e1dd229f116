"""Molecular integrals as plain arrays, to and from Nature's problem."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from qiskit_nature.second_q.hamiltonians import ElectronicEnergy
from qiskit_nature.second_q.operators import ElectronicIntegrals, PolynomialTensor
from qiskit_nature.second_q.operators.symmetric_two_body import SymmetricTwoBodyIntegrals, unfold
from qiskit_nature.second_q.problems import ElectronicBasis, ElectronicStructureProblem
from qiskit_nature.second_q.properties import AngularMomentum, Magnetization, ParticleNumber

from qiskit_tt_mappers.algebra.bits import Array

MAX_ORBITALS = 100
"""One dense block of two-electron integrals then takes 0.8 GB."""


class _ComplexIntegrals(ElectronicIntegrals):
    """Nature makes αβ from βα as if it were real, which cancels its imaginary part."""

    @property
    def alpha_beta(self) -> PolynomialTensor:
        if self.beta_alpha.is_empty():
            return self.beta_alpha
        block = _block(self.beta_alpha, "++--", 0).transpose(2, 0, 1, 3)
        return PolynomialTensor({"++--": block}, validate=False)


@dataclass(frozen=True, eq=False)
class Integrals:
    """h(pq) and (pq|rs), either one block each or the blocks (α, β) and (αα, αβ, ββ)."""

    one_body: tuple[Array, ...]
    two_body: tuple[Array, ...]
    particles: tuple[int, int]
    constant: float

    @classmethod
    def of(cls, problem: ElectronicStructureProblem) -> "Integrals":
        """The integrals of the problem's ``second_q_op``, restricted or not, real or complex."""
        size, particles = check_problem(problem)
        given = problem.hamiltonian.electronic_integrals
        constant = sum(problem.hamiltonian.constants.values())
        for tensors in (given.alpha, given.beta):
            if unknown := set(tensors) - {"+-", "++--", ""}:
                raise ValueError(f"the Hamiltonian has {min(unknown)} terms, besides +- and ++--.")
            constant += np.real(tensors[""].item()) if "" in set(tensors) else 0
        h_a, g_aa = _block(given.alpha, "+-", size), _paired(_block(given.alpha, "++--", size))
        if given.beta.is_empty() and given.beta_alpha.is_empty():
            return cls((h_a, h_a), (g_aa,) * 3, particles, float(constant))
        g_ba, g_ab = (_block(g, "++--", size) for g in (given.beta_alpha, given.alpha_beta))
        g_bb = _paired(_block(given.beta, "++--", size))
        two_body = (g_aa, (g_ab + g_ba.transpose(2, 3, 0, 1)) / 2, g_bb)
        return cls((h_a, _block(given.beta, "+-", size)), two_body, particles, float(constant))

    @property
    def num_orbitals(self) -> int:
        """The number of spatial orbitals."""
        return len(self.one_body[0])

    @property
    def blocks(self) -> tuple[Array, ...]:
        """The αα, αβ and ββ blocks."""
        return self.two_body * (3 // len(self.two_body))

    def diagonal(self) -> tuple[Array, Array]:
        """The h and V for which the determinant n has the energy h·n + n·V·n/2."""
        aa, ab, bb = (np.einsum("iijj->ij", block).real for block in self.blocks)
        xa, _, xb = (np.einsum("ijji->ij", block).real for block in self.blocks)
        field = np.concatenate([np.diag(self.one_body[0]), np.diag(self.one_body[-1])]).real
        return field, np.block([[aa - xa, ab], [ab.T, bb - xb]])

    def reordered(self, alpha: Array, beta: Array) -> "Integrals":
        """The same system with new orbital k being old orbital ``alpha[k]`` or ``beta[k]``."""
        pairs = [(alpha, alpha), (alpha, beta), (beta, beta)]
        return Integrals(
            tuple(h[np.ix_(o, o)] for h, o in zip(self.one_body, (alpha, beta), strict=False)),
            tuple(g[np.ix_(p, p, q, q)] for g, (p, q) in zip(self.two_body, pairs, strict=False)),
            self.particles,
            self.constant,
        )

    def to_problem(self) -> ElectronicStructureProblem:
        """Nature's problem, with the constant as its nuclear repulsion."""
        blocks = [self.one_body[0], self.two_body[0].transpose(0, 2, 3, 1)]
        if len(self.one_body) == 2:
            beta_beta, beta_alpha = self.two_body[2], self.two_body[1].transpose(2, 3, 0, 1)
            blocks += [
                self.one_body[1],
                *(g.transpose(0, 2, 3, 1) for g in (beta_beta, beta_alpha)),
            ]
        kind = _ComplexIntegrals if np.iscomplexobj(blocks[-1]) else ElectronicIntegrals
        energy = ElectronicEnergy(
            kind.from_raw_integrals(*blocks, validate=False, auto_index_order=False)
        )
        energy.nuclear_repulsion_energy = self.constant
        problem = ElectronicStructureProblem(energy)
        problem.basis = ElectronicBasis.MO
        problem.num_particles, problem.num_spatial_orbitals = self.particles, self.num_orbitals
        problem.properties.particle_number = ParticleNumber(self.num_orbitals)
        problem.properties.magnetization = Magnetization(self.num_orbitals)
        if len(self.one_body) == 1:  # S² needs the overlap of α and β orbitals, which files lack.
            problem.properties.angular_momentum = AngularMomentum(self.num_orbitals)
        return problem


def _block(tensors: Any, key: str, size: int) -> Array:
    """h(pq) or (pq|rs), and zeros if the key is absent."""
    if key not in set(tensors):
        return np.zeros((size,) * len(key))
    tensor = tensors[key]
    if isinstance(tensor, SymmetricTwoBodyIntegrals):
        return np.asarray(unfold(tensor).to_dense().array)
    label = tensor.label_template.format(*key).format(*range(len(key)))
    if label != " ".join(f"{sign}_{axis}" for axis, sign in enumerate(key)):
        raise ValueError(
            "Nature loses a Tensor's label_template when it builds the operator. Give (pq|rs) as "
            "S1Integrals, or as an array in the physicists' order."
        )
    array = np.asarray(tensor.to_dense().array)
    return array.transpose(0, 3, 1, 2) if array.ndim == 4 else array


def _paired(block: Array) -> Array:
    """The part with (pq|rs) = (rs|pq), which is all that the operator depends on."""
    swapped = block.transpose(2, 3, 0, 1)
    return block if np.array_equal(block, swapped) else (block + swapped) / 2


def check_problem(problem: ElectronicStructureProblem) -> tuple[int, tuple[int, int]]:
    """The number of spatial orbitals, and of alpha and beta electrons."""
    if not isinstance(problem, ElectronicStructureProblem):
        raise TypeError(f"expected an ElectronicStructureProblem, not {type(problem).__name__}.")
    if problem.num_particles is None or problem.num_spatial_orbitals is None:
        raise ValueError("set the problem's num_particles and num_spatial_orbitals first.")
    alpha, beta = problem.num_alpha or 0, problem.num_beta or 0
    unpaired = problem.molecule.multiplicity - 1 if problem.molecule else 0
    if 1 < unpaired < alpha - beta and "FreezeCoreTransformer" in problem.hamiltonian.constants:
        warnings.warn(
            f"the molecule has {unpaired} unpaired electrons, but Nature's FreezeCoreTransformer "
            f"gave the problem {alpha - beta}. Use ActiveSpaceTransformer in its place.",
            stacklevel=1,
        )
    return problem.num_spatial_orbitals, (alpha, beta)


def reference_modes(problem: ElectronicStructureProblem) -> list[int]:
    """The modes that Nature's ``HartreeFock`` fills."""
    size, (alpha, beta) = check_problem(problem)
    return [*range(alpha), *range(size, size + beta)]

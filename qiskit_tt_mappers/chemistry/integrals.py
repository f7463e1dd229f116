"""Molecular integrals as plain arrays, to and from Nature's problem."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from qiskit_nature.second_q.hamiltonians import ElectronicEnergy
from qiskit_nature.second_q.operators import ElectronicIntegrals, FermionicOp, PolynomialTensor
from qiskit_nature.second_q.operators.symmetric_two_body import SymmetricTwoBodyIntegrals, unfold
from qiskit_nature.second_q.problems import ElectronicBasis, ElectronicStructureProblem
from qiskit_nature.second_q.properties import AngularMomentum, Magnetization, ParticleNumber

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.conventions import with_spin_order
from qiskit_tt_mappers.algebra.majoranas import Operator

MAX_ORBITALS = 100
"""One dense block of two-electron integrals then takes 0.8 GB."""
ROUNDING = 1e-12
"""An integral below this, in its problem's ``energy_unit``, vanishes by symmetry."""

_HARTREE_REPULSIONS = (0.125, 2.0)
"""A problem whose largest (pp|qq) between two orbitals lies here is taken to be in hartree. Gaps
and thresholds that are tuned on molecules then apply unscaled."""
_TYPICAL_REPULSION = 0.5
"""What other problems are scaled to."""
_HERMITIAN = 1e-7
"""Integrals may miss Hermiticity by this much, in the ``energy_unit``, as printed ones do."""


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

    def scaled(self, factor: float) -> "Integrals":
        """The same system with every energy multiplied by a factor."""
        if factor == 1:
            return self
        # Blocks that are one array stay so, which saves memory and marks them as alike.
        products = {id(block): factor * block for block in (*self.one_body, *self.two_body)}
        return Integrals(
            one_body=tuple(products[id(block)] for block in self.one_body),
            two_body=tuple(products[id(block)] for block in self.two_body),
            particles=self.particles,
            constant=factor * self.constant,
        )

    def without_rounding(self) -> "Integrals":
        """A copy with 0 for what vanishes by symmetry, which would only add terms to measure."""
        floor = ROUNDING * energy_unit(self)
        return Integrals(
            one_body=tuple(np.where(abs(block) < floor, 0, block) for block in self.one_body),
            two_body=tuple(np.where(abs(block) < floor, 0, block) for block in self.two_body),
            particles=self.particles,
            constant=self.constant,
        )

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
    if min(alpha, beta) < 0 or max(alpha, beta) > problem.num_spatial_orbitals:
        raise ValueError(
            f"{(alpha, beta)} electrons do not fit in {problem.num_spatial_orbitals} orbitals."
        )
    unpaired = problem.molecule.multiplicity - 1 if problem.molecule else 0
    if 1 < unpaired < alpha - beta and "FreezeCoreTransformer" in problem.hamiltonian.constants:
        warnings.warn(
            f"the molecule has {unpaired} unpaired electrons, but Nature's FreezeCoreTransformer "
            f"gave the problem {alpha - beta}. Use ActiveSpaceTransformer in its place.",
            stacklevel=1,
        )
    return problem.num_spatial_orbitals, (alpha, beta)


def checked_integrals(problem: ElectronicStructureProblem) -> Integrals:
    """The problem's integrals, if they make a Hamiltonian whose eigenvalues mean something.

    Raises:
        ValueError: The orbitals are atomic ones, the electrons or the integrals do not fit them, or
            the integrals are not finite or not Hermitian.
    """
    size, particles = check_problem(problem)
    if problem.basis not in (None, ElectronicBasis.MO):
        raise ValueError(
            f"the problem is in the {problem.basis.name} basis, whose orbitals need not be "
            "orthonormal. Run the driver in the MO basis."
        )
    length = problem.hamiltonian.register_length
    if length != size:
        raise ValueError(
            f"{particles} electrons in {size} orbitals do not fit integrals over {length} orbitals."
        )
    integrals = Integrals.of(problem)
    blocks = {id(block): block for block in (*integrals.one_body, *integrals.two_body)}.values()
    if not all(np.isfinite(block).all() for block in blocks):
        raise ValueError("the problem's integrals are not finite.")
    allowed = _HERMITIAN * energy_unit(integrals)
    for block in blocks:
        adjoint = block.T.conj() if block.ndim == 2 else block.transpose(1, 0, 3, 2).conj()
        if abs(block - adjoint).max() > allowed:
            raise ValueError("the problem's integrals are not Hermitian.")
    return integrals


def energy_unit(integrals: Integrals) -> float:
    """The energy that tolerances and gaps are counted in, so that no result depends on units.

    It is 1 for a molecule in hartree, and otherwise what makes the problem's energies as large as
    a molecule's. It is a power of two, so dividing by it rounds nothing.
    """
    repulsions = abs(np.einsum("iijj->ij", integrals.blocks[1]))
    between_orbitals = (repulsions - np.diag(np.diag(repulsions))).max()
    if _HARTREE_REPULSIONS[0] <= between_orbitals <= _HARTREE_REPULSIONS[1]:
        return 1.0
    # A lattice model may have no repulsion between its sites, or none at all.
    one_body = integrals.one_body[0]
    spread = abs(one_body - np.trace(one_body) / len(one_body) * np.eye(len(one_body))).max()
    largest = max(repulsions.max(), spread)
    size = between_orbitals if between_orbitals > 0.01 * largest else largest
    if not 0 < size < np.inf:
        return 1.0
    return 2.0 ** round(np.log2(size / _TYPICAL_REPULSION))


def reference_modes(problem: ElectronicStructureProblem) -> list[int]:
    """The modes that Nature's ``HartreeFock`` fills."""
    size, (alpha, beta) = check_problem(problem)
    return [*range(alpha), *range(size, size + beta)]


def electronic_hamiltonian(problem: ElectronicStructureProblem) -> FermionicOp:
    """The problem's ``second_q_op``, in any units. Nature's own drops every term below 1e-8."""
    integrals = Integrals.of(problem)
    unit = energy_unit(integrals)
    if unit >= 1:
        return problem.hamiltonian.second_q_op()
    operator: Any = integrals.scaled(1 / unit).to_problem().hamiltonian.second_q_op()
    among_integrals = integrals.constant - sum(problem.hamiltonian.constants.values())
    return unit * operator + FermionicOp({"": among_integrals}, operator.register_length)


def total_hamiltonian(problem: ElectronicStructureProblem) -> Operator:
    """The Hamiltonian with its constants, so that expectation values are total energies."""
    operator = electronic_hamiltonian(problem)
    constant = FermionicOp(
        {"": sum(problem.hamiltonian.constants.values())}, operator.register_length
    )
    return with_spin_order(operator + constant, "blocked")

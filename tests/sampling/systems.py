"""Integrals of every kind, and their matrices by Nature's Jordan-Wigner mapper."""

from functools import cache

import numpy as np
from pyscf import fci, gto
from qiskit.transpiler import CouplingMap
from qiskit_nature.second_q.mappers import JordanWignerMapper
from qiskit_nature.second_q.operators import FermionicOp
from scipy.stats import ortho_group, unitary_group

from qiskit_tt_mappers import FermionicAnsatz, as_problem, read_fcidump
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_mappers.progress import Progress
from qiskit_tt_workflows.sampling.solver import Solver
from qiskit_tt_workflows.sampling.subspace import StringHamiltonian
from qiskit_tt_workflows.sampling.total_spin import TotalSpin
from tests.helpers import WORKLOADS, molecule
from transpiler_passes import compile_ansatz


def rotated(integrals, particles, kind):
    """The same system in random orbitals: "restricted", "unrestricted" or "complex"."""
    (h, g), size = (integrals.one_body[0], integrals.two_body[0]), integrals.num_orbitals
    a, b = (unitary_group if kind == "complex" else ortho_group).rvs(size, 2, random_state=1)
    b = a if kind == "restricted" else b
    two_body = (
        np.einsum("pqrs,pi,qj,rk,sl->ijkl", g, u.conj(), u, v.conj(), v, optimize=True)
        for u, v in [(a, a), (a, b), (b, b)]
    )
    one_body = tuple(u.conj().T @ h @ u for u in (a, b))
    return Integrals(one_body, tuple(two_body), particles, integrals.constant)


def jordan_wigner_block(integrals, alpha, beta):
    n, (aa, ab, bb), terms = integrals.num_orbitals, integrals.blocks, {}
    for h, shift in zip(integrals.one_body, (0, n), strict=True):
        terms |= {f"+_{p + shift} -_{q + shift}": v for (p, q), v in np.ndenumerate(h)}
    for g, i, j in [(aa / 2, 0, 0), (ab, 0, n), (bb / 2, n, n)]:
        for (p, q, r, s), value in np.ndenumerate(g):
            terms[f"+_{p + i} +_{r + j} -_{s + j} -_{q + i}"] = value
    operator = JordanWignerMapper().map(FermionicOp(terms, 2 * n))
    index = np.add.outer(alpha, beta << n).ravel()
    return operator.to_matrix()[np.ix_(index, index)] + integrals.constant * np.eye(len(index))


@cache
def workload(name, particles=None):
    given = Integrals.of(read_fcidump(WORKLOADS / f"{name}.fcidump"))
    return Integrals(
        given.one_body[:1], given.two_body[:1], particles or given.particles, given.constant
    )


@cache
def solved(name, particles=None):
    """PySCF's FCI energy and vector, and the strings of its rows and columns."""
    given = workload(name, particles)
    energy, vector = fci.direct_spin1.kernel(
        *given.one_body, *given.two_body, given.num_orbitals, given.particles, ecore=given.constant
    )
    strings = [fci.cistring.make_strings(range(given.num_orbitals), n) for n in given.particles]
    return energy, np.asarray(vector), tuple(strings)


def exact_shots(name, shots, *, particles=None, flips=0.0):
    """Rows of occupations from the FCI state, with each bit flipped at the rate ``flips``."""
    _, vector, (alpha, beta) = solved(name, particles)
    size, random = workload(name).num_orbitals, np.random.default_rng(1)
    masks = random.choice(np.add.outer(alpha, beta << size).ravel(), shots, p=vector.ravel() ** 2)
    rows = (masks[:, None] >> np.arange(2 * size) & 1).astype(bool)
    return rows ^ (random.random(rows.shape) < flips)


def solver_of(integrals, *, roots=1, spin=None):
    total_spin = TotalSpin(np.eye(integrals.num_orbitals), integrals.particles)
    return Solver(StringHamiltonian(integrals), roots=roots, total_spin=total_spin, spin=spin)


def all_strings(integrals):
    orbitals = range(integrals.num_orbitals)
    return tuple(fci.cistring.make_strings(orbitals, count) for count in integrals.particles)


def pyscf_matrix(integrals, strings):
    """PySCF's Hamiltonian among the pairs of these strings, without the constant."""
    everything = all_strings(integrals)
    size = len(everything[0]) * len(everything[1])
    arrays = (integrals.one_body[0], integrals.two_body[0])
    places, matrix = fci.direct_spin1.pspace(
        *arrays, integrals.num_orbitals, integrals.particles, np=size
    )
    alpha, beta = (np.searchsorted(e, np.sort(s)) for e, s in zip(everything, strings, strict=True))
    wanted = np.argsort(places)[np.add.outer(alpha * len(everything[1]), beta).ravel()]
    return matrix[np.ix_(wanted, wanted)]


@cache
def active_space(atoms, orbitals, electrons, spin=0):
    field = gto.M(atom=atoms, spin=spin, symmetry=True, verbose=0).RHF().run()
    given = Integrals.of(as_problem(field.CASCI(orbitals, electrons)))
    return Integrals(given.one_body[:1], given.two_body[:1], given.particles, given.constant)


def every_determinant(integrals):
    alpha, beta = all_strings(integrals)
    masks = np.add.outer(alpha, beta << integrals.num_orbitals).ravel()
    return (masks[:, None] >> np.arange(2 * integrals.num_orbitals) & 1).astype(bool)


@cache
def compiled_for(*arguments):
    ansatz = FermionicAnsatz.uccsd(molecule(*arguments)[0])
    return compile_ansatz(ansatz, CouplingMap.from_line(6), seed=1, effort=0.03)


def bound(*arguments):
    compiled = compiled_for(*arguments)
    return compiled.with_angles([0.3] * len(compiled.ansatz.angles))


def determinant(num_modes, occupied):
    """A compiled circuit with no gate, whose every shot decodes to these modes."""
    ansatz = FermionicAnsatz(num_modes, occupied, [], [])
    return compile_ansatz(ansatz, CouplingMap.from_line(2), seed=1, effort=0)


QUIET = Progress("", shown=False)

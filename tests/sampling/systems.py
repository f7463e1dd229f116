"""Integrals of every kind, and their matrices by Nature's Jordan-Wigner mapper."""

from functools import cache

import numpy as np
from pyscf import fci
from qiskit_nature.second_q.mappers import JordanWignerMapper
from qiskit_nature.second_q.operators import FermionicOp
from scipy.stats import ortho_group, unitary_group

from qiskit_tt_mappers import read_fcidump
from qiskit_tt_mappers.chemistry.integrals import Integrals
from tests.helpers import WORKLOADS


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

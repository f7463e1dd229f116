"""A statevector ADAPT-VQE on the determinants that the Hamiltonian's symmetries allow."""

import warnings
from typing import Any

import numpy as np
import scipy.optimize
import scipy.sparse
from qiskit_nature.second_q.problems import ElectronicStructureProblem

from qiskit_tt_mappers.algebra.bits import Array, mask_of, ones
from qiskit_tt_mappers.algebra.conventions import Conventions
from qiskit_tt_mappers.algebra.gf2 import Span
from qiskit_tt_mappers.algebra.hermitian import Term, flipped_modes, hermitian_terms
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.ansatz.pools import MAX_POOL_MODES, SPLIT_POOLS, pool_terms
from qiskit_tt_mappers.chemistry.energies import count_determinants, lowest_eigenvalue
from qiskit_tt_mappers.chemistry.from_pyscf import as_problem
from qiskit_tt_mappers.chemistry.integrals import (
    Integrals,
    check_problem,
    electronic_hamiltonian,
    energy_unit,
    reference_modes,
)
from qiskit_tt_mappers.chemistry.sector import Sector
from qiskit_tt_mappers.chemistry.sparse_states import Links, apply_excitations, overlap, sweep_back

MAX_DETERMINANTS = 70_000
MAX_POOL_ENTRIES = 100_000_000
_SYMMETRY = 1e-10
"""A term this much smaller than the Hamiltonian's largest vanishes by symmetry."""
_LEAST_SLOPE = 1e-7
"""The growth stops when no generator has a larger gradient, in the problem's ``energy_unit``."""


def adapt_vqe(
    problem: Any,
    *,
    pool: str = "fermionic",
    accuracy: float = 1e-3,
    max_generators: int = 300,
) -> FermionicAnsatz:
    """Grows an ansatz until it is within ``accuracy`` hartree of the exact energy.

    Each step appends the pool's generator with the largest gradient, and optimises all the angles.
    The exact energy is the lowest with the reference's particle numbers and symmetry.

    Args:
        problem: A molecule with real integrals.
            It may be a PySCF object that ``as_problem`` takes.
        pool: ``"fermionic"``, ``"majoranic"``, ``"qubit_excitation"`` or ``"qubit"``, as
            ``adapt_pool`` describes them.
        accuracy: The distance from the exact energy at which to stop, in hartree.
        max_generators: Stop here at the latest. Stopping short of ``accuracy`` gives a warning.

    Returns:
        The ansatz with its optimised angles. Any mapping can compile it, whatever the pool.

    Raises:
        ValueError: The pool is unknown, the integrals are complex, ``accuracy`` is not positive,
            or the problem is beyond 32 modes or 70,000 determinants.
    """
    problem = as_problem(problem)
    if not accuracy > 0:
        raise ValueError(f"accuracy must be positive, not {accuracy}.")
    sector, hamiltonian, exact, generators = _setup(problem, pool)
    unit = energy_unit(Integrals.of(problem))
    hamiltonian, exact = hamiltonian / unit, exact / unit
    pairs = [_pairs(sector, row) for row in generators]
    pool_links = _joined(pairs)
    chosen: list[int] = []
    angles, state = np.zeros(0), sector.reference
    while True:
        pushed = hamiltonian @ state
        error = (state @ pushed - exact) * unit
        if error <= accuracy:
            break
        overlaps = [overlap(pool_links, k, pushed, state)[0] for k in range(len(pairs))]
        slopes = np.round(np.abs(overlaps), 10)  # Of slopes that symmetry makes equal, the first.
        if len(chosen) >= max_generators or slopes.max(initial=0) < _LEAST_SLOPE:
            warnings.warn(
                f"ADAPT-VQE stopped at {len(chosen)} generators, {1e3 * error:.3g} mHa above the "
                "exact energy.",
                stacklevel=2,
            )
            break
        chosen.append(int(np.argmax(slopes)))
        used = _joined([pairs[k] for k in chosen])
        angles = scipy.optimize.minimize(
            _energy,
            np.append(angles, 0.0),
            (used, sector.reference, hamiltonian),
            "L-BFGS-B",
            jac=True,
            options={"ftol": 1e-14, "gtol": 1e-8, "maxcor": 40},
        ).x
        state = _state(angles, used, sector.reference)
    size, terms = 2 * check_problem(problem)[0], [generators[k] for k in chosen]
    ansatz = FermionicAnsatz.from_terms(size, reference_modes(problem), terms, angles)
    return ansatz.with_conventions(Conventions(spin_order="blocked"))


def _setup(
    problem: ElectronicStructureProblem, pool: str
) -> tuple[Sector, scipy.sparse.csr_matrix, float, list[list[Term]]]:
    orbitals, particles = check_problem(problem)
    size, reference = 2 * orbitals, mask_of(reference_modes(problem))
    _check_size(size, count_determinants(problem), 0)
    candidates = pool_terms(pool, size)
    terms = hermitian_terms([electronic_hamiltonian(problem)], size, "the Hamiltonian")[0]
    largest = max((abs(term.weight) for term in terms if term.mask), default=0.0)
    flips = Span(_flip(term) for term in terms if abs(term.weight) > _SYMMETRY * largest)
    generators = [row for row in candidates if _flip(row[0]) in flips]
    sector = Sector(size, reference, flips, particles)
    hamiltonian = sector.matrix(terms)
    if np.iscomplexobj(hamiltonian):
        raise ValueError("ADAPT-VQE's pools are real, so they need real integrals.")
    exact = lowest_eigenvalue(hamiltonian)
    if pool in SPLIT_POOLS:
        _check_size(size, 1 << len(flips.basis), len(generators))
        sector = Sector(size, reference, flips, None)
        hamiltonian = sector.matrix(terms)
    return sector, hamiltonian, exact, generators


def _check_size(num_modes: int, determinants: int, dense_generators: int) -> None:
    if (
        num_modes > MAX_POOL_MODES
        or determinants > MAX_DETERMINANTS
        or determinants * dense_generators > MAX_POOL_ENTRIES
    ):
        raise ValueError(
            f"ADAPT-VQE on {num_modes} modes and {determinants:,} determinants is beyond the "
            f"limits of {MAX_POOL_MODES} modes, {MAX_DETERMINANTS:,} determinants and "
            f"{MAX_POOL_ENTRIES:,} matrix entries in the pool. Choose a smaller active space."
        )


def _flip(term: Term) -> int:
    return mask_of(bit // 2 for bit in ones(flipped_modes(term.mask)))


def _pairs(sector: Sector, terms: list[Term]) -> tuple[Array, Array]:
    """The sources and targets of a generator K of the pool. The entries of −iK are 0 and ±1."""
    matrix = sector.matrix(terms).tocoo()
    forward = matrix.data.imag > 0
    return matrix.col[forward].astype(np.uint32), matrix.row[forward].astype(np.uint32)


def _joined(pairs: list[tuple[Array, Array]]) -> Links:
    nothing = np.zeros(0, np.uint32)
    return Links(
        starts=np.cumsum([0, *(len(sources) for sources, _ in pairs)]),
        sources=np.concatenate([nothing, *(sources for sources, _ in pairs)]),
        targets=np.concatenate([nothing, *(targets for _, targets in pairs)]),
    )


def _state(angles: Array, links: Links, reference: Array) -> Array:
    state = reference.copy()
    apply_excitations(links, angles, state, 0, len(angles))
    return state


def _energy(
    angles: Array, links: Links, reference: Array, hamiltonian: scipy.sparse.csr_matrix
) -> tuple[float, Array]:
    """The energy, and its gradient by one backward sweep."""
    state = _state(angles, links, reference)
    pushed = hamiltonian @ state
    overlaps, _ = sweep_back(links, angles, state, pushed, _joined([]))
    return float(state @ pushed), 2 * overlaps[:, 0]

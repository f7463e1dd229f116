"""A statevector ADAPT-VQE on the determinants that the Hamiltonian's symmetries allow."""

import math
import warnings
from typing import Any

import numpy as np
import scipy.optimize
import scipy.sparse
from qiskit_nature.second_q.problems import ElectronicStructureProblem

from qiskit_tt_mappers.algebra.bits import Array, mask_of, ones
from qiskit_tt_mappers.algebra.gf2 import Span
from qiskit_tt_mappers.algebra.hermitian import Term, flipped_modes, hermitian_terms
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.ansatz.pools import MAX_POOL_MODES, SPLIT_POOLS, pool_terms
from qiskit_tt_mappers.chemistry.energies import count_determinants, lowest_eigenvalue
from qiskit_tt_mappers.chemistry.from_pyscf import as_problem
from qiskit_tt_mappers.chemistry.integrals import check_problem, reference_modes
from qiskit_tt_mappers.chemistry.sector import Sector

MAX_DETERMINANTS = 70_000
MAX_POOL_ENTRIES = 100_000_000
Block = tuple[Array, Array, Array]
"""The rows, columns and values of the real matrix A = −iK, for which A³ = −A."""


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
    blocks = [_block(sector, row) for row in generators]
    chosen: list[int] = []
    angles, state = np.zeros(0), sector.reference
    while (error := state @ (pushed := hamiltonian @ state) - exact) > accuracy:
        slopes = np.round([abs(pushed[r] @ (v * state[c])) for r, c, v in blocks], 10)
        if len(chosen) >= max_generators or slopes.max(initial=0) < 1e-7:
            warnings.warn(
                f"ADAPT-VQE stopped at {len(chosen)} generators, {1e3 * error:.3g} mHa above the "
                "exact energy.",
                stacklevel=2,
            )
            break
        chosen.append(int(np.argmax(slopes)))
        used = [blocks[k] for k in chosen]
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
    return FermionicAnsatz.from_terms(size, reference_modes(problem), terms, angles)


def _setup(
    problem: ElectronicStructureProblem, pool: str
) -> tuple[Sector, scipy.sparse.csr_matrix, float, list[list[Term]]]:
    orbitals, particles = check_problem(problem)
    size, reference = 2 * orbitals, mask_of(reference_modes(problem))
    _check_size(size, count_determinants(problem), 0)
    candidates = pool_terms(pool, size)
    terms = hermitian_terms([problem.hamiltonian.second_q_op()], size, "the Hamiltonian")[0]
    flips = Span(_flip(term) for term in terms if abs(term.weight) > 1e-9)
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


def _block(sector: Sector, terms: list[Term]) -> Block:
    matrix = sector.matrix(terms).tocoo()
    return matrix.row, matrix.col, matrix.data.imag.copy()


def _rotate(state: Array, block: Block, angle: float) -> None:
    rows, columns, values = block
    state[rows] = math.cos(angle) * state[rows] + math.sin(angle) * values * state[columns]


def _state(angles: Array, blocks: list[Block], reference: Array) -> Array:
    state = reference.copy()
    for block, angle in zip(blocks, angles, strict=True):
        _rotate(state, block, angle)
    return state


def _energy(
    angles: Array, blocks: list[Block], reference: Array, hamiltonian: scipy.sparse.csr_matrix
) -> tuple[float, Array]:
    """The energy, and its gradient by one backward sweep."""
    state = _state(angles, blocks, reference)
    pushed = hamiltonian @ state
    energy, gradient = float(state @ pushed), np.empty(len(angles))
    for k in reversed(range(len(angles))):
        rows, columns, values = blocks[k]
        gradient[k] = 2 * pushed[rows] @ (values * state[columns])
        _rotate(state, blocks[k], -angles[k])
        _rotate(pushed, blocks[k], -angles[k])
    return energy, gradient

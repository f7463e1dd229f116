"""Sample-based diagonalisation in one call, always beside its two controls."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from qiskit.primitives import BaseSamplerV2, BitArray

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.chemistry.from_pyscf import as_problem
from qiskit_tt_mappers.chemistry.integrals import Integrals, check_problem
from qiskit_tt_mappers.extras import require
from qiskit_tt_workflows.sampling.recovery import are_valid, occupancies, recover, recover_noise
from qiskit_tt_workflows.sampling.selection import select
from qiskit_tt_workflows.sampling.shots import MAX_SHOTS, occupation_rows, take
from qiskit_tt_workflows.sampling.strings import MAX_ORBITALS
from qiskit_tt_workflows.sampling.subspace import Hamiltonian
from transpiler_passes import CompiledAnsatz

MAX_DETERMINANTS = 1_000_000
"""The classical control's solver then holds about 1 GB."""


@dataclass(frozen=True, eq=False)
class Diagonalization:
    """What ``diagonalize`` returns. Energies include the problem's constants.

    Attributes:
        energy: The lowest energy in the sampled subspace, an upper bound on the exact one.
        random: The same from uniformly random bit strings, in a subspace of the same size.
        classical: The energy of a classical selection of at most as many strings.
        shape: The numbers of alpha and of beta strings.
        full_size: The number of determinants in the whole problem.
        valid_fraction: The share of shots that had the right numbers of electrons.
        strings: The alpha and the beta strings, ascending. Bit p is orbital p.
        amplitudes: The state, with a row for each alpha string, in PySCF's convention.
        occupancies: The mean occupation of each orbital: row 0 is alpha, and row 1 beta.
        samples: The decoded shots. ``diagonalize(problem, samples=...)`` takes them again.
    """

    energy: float
    random: float
    classical: float
    shape: tuple[int, int]
    full_size: int
    valid_fraction: float
    strings: tuple[Array, Array] = field(repr=False)
    amplitudes: Array = field(repr=False)
    occupancies: Array = field(repr=False)
    samples: BitArray = field(repr=False)

    @property
    def size(self) -> int:
        """The number of determinants in the subspace."""
        return math.prod(self.shape)

    def __str__(self) -> str:
        return (
            f"{self.energy:.6f} Ha in {self.shape[0]} × {self.shape[1]} of {self.full_size:,} "
            f"determinants; at that size, random bit strings give {self.random:.6f} and a "
            f"classical selection {self.classical:.6f}"
        )


def diagonalize(
    problem: Any,
    compiled: CompiledAnsatz | None = None,
    sampler: BaseSamplerV2 | None = None,
    *,
    samples: Any = None,
    shots: int = 10_000,
    max_strings: int | tuple[int, int] = 200,
    rounds: int = 5,
    seed: int | None = None,
) -> Diagonalization:
    """Samples, decodes, recovers configurations, and diagonalises in the strings that result.

    The subspace pairs every alpha string with every beta string. Where the two spins are alike,
    they share one list. A device has helped only if ``energy`` is below both controls.

    Args:
        problem: The molecule, in the orbitals that the circuit uses. It may be a PySCF object.
        compiled: The state to sample. Leave it out if ``samples`` are occupations.
        sampler: Any ``BaseSamplerV2``. It gets one job.
        samples: In place of a sampler: a ``BitArray``, counts, or an array with one row a shot
            and bit 0 first. With ``compiled`` they are readings of ``compiled.measured()``.
            Without it bit j is mode j, alpha orbitals first, as under Jordan-Wigner.
        shots: How many the sampler takes.
        max_strings: The most strings of each spin, or a pair for alpha and beta.
        rounds: The most diagonalisations. With 1, faulty shots are only discarded.
        seed: Fixes the recovery and the random control, but not the sampler.

    Returns:
        The energy and its state, the size of the subspace, and both controls at that size.

    Raises:
        ImportError: qiskit-addon-sqd, the ``sqd`` extra, is missing.
        TypeError: An argument is of the wrong kind.
        ValueError: The circuit or the samples do not fit the problem, the circuit has unbound
            parameters, or a limit of size is passed. All is checked before a job is sent.
    """
    require("qiskit_addon_sqd", "Sample-based diagonalisation")
    problem = as_problem(problem)
    size, particles = check_problem(problem)
    if size > MAX_ORBITALS:
        raise ValueError(
            f"the problem has {size} orbitals, beyond the limit of {MAX_ORBITALS}. "
            "Choose an active space."
        )
    if (sampler is None) == (samples is None):
        raise ValueError("pass either a sampler, or samples= that were taken before.")
    if compiled is not None or sampler is not None:
        _check_ansatz(compiled, size, particles)
    shots, rounds = _count("shots", shots, MAX_SHOTS), _count("rounds", rounds, 1000)
    hamiltonian = Hamiltonian(Integrals.of(problem))
    limits = _limits(max_strings, hamiltonian)
    sampled, noise = np.random.default_rng(seed).spawn(2)
    if compiled is not None and sampler is not None:
        samples = take(compiled, sampler, shots)
    rows = occupation_rows(samples, compiled, 2 * size)
    state = recover(hamiltonian, rows, limits, rounds, sampled)
    shape = (len(state.strings[0]), len(state.strings[1]))
    full_size = math.prod(hamiltonian.all_strings)
    random = classical = state.energy
    if math.prod(shape) < full_size:
        random = recover_noise(hamiltonian, len(rows), shape, rounds, noise).energy
        classical = select(hamiltonian, shape).energy
    return Diagonalization(
        energy=state.energy,
        random=random,
        classical=classical,
        shape=shape,
        full_size=full_size,
        valid_fraction=float(are_valid(hamiltonian, rows).mean()),
        strings=state.strings,
        amplitudes=state.amplitudes,
        occupancies=occupancies(state, size),
        samples=BitArray.from_bool_array(rows, order="little"),
    )


def _check_ansatz(compiled: Any, size: int, particles: tuple[int, int]) -> None:
    if not isinstance(compiled, CompiledAnsatz):
        raise TypeError(
            f"expected a CompiledAnsatz, not {type(compiled).__name__}. For another circuit, "
            "run it yourself and pass its occupations as samples=."
        )
    ansatz = compiled.ansatz
    alpha = sum(mode < size for mode in ansatz.occupied)
    found = (alpha, len(ansatz.occupied) - alpha)
    if ansatz.num_modes != 2 * size or found != particles:
        raise ValueError(
            f"the ansatz has {ansatz.num_modes} modes and {found} alpha and beta electrons, but "
            f"the problem has {2 * size} and {particles}. Pass the problem that it was made for."
        )


def _count(name: str, value: Any, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer):
        raise TypeError(f"{name} must be an integer, not {value!r}.")
    if not 1 <= value <= most:
        raise ValueError(f"{name} must be from 1 to {most:,}, not {value:,}.")
    return int(value)


def _limits(max_strings: Any, hamiltonian: Hamiltonian) -> tuple[int, int]:
    is_pair = isinstance(max_strings, tuple | list) and len(max_strings) == 2
    alpha, beta = (
        min(_count("max_strings", wanted, MAX_DETERMINANTS), available)
        for wanted, available in zip(
            max_strings if is_pair else [max_strings] * 2, hamiltonian.all_strings, strict=True
        )
    )
    if hamiltonian.is_symmetric and alpha != beta:
        raise ValueError("this problem's spins share their strings, so give one max_strings.")
    if alpha * beta > MAX_DETERMINANTS:
        raise ValueError(
            f"{alpha:,} × {beta:,} determinants are beyond the limit of {MAX_DETERMINANTS:,}. "
            "Lower max_strings."
        )
    return alpha, beta

"""Sample-based diagonalisation in one call, always beside its two controls."""

import math
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from qiskit.primitives import BaseSamplerV2, BitArray

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.annealing.driver import check_seed
from qiskit_tt_mappers.chemistry.from_arrays import lacks_electrons
from qiskit_tt_mappers.chemistry.from_pyscf import as_problem
from qiskit_tt_mappers.chemistry.integrals import (
    Integrals,
    check_problem,
    checked_integrals,
    energy_unit,
)
from qiskit_tt_mappers.chemistry.spin import spin_overlap
from qiskit_tt_mappers.progress import Progress
from qiskit_tt_workflows.molecules.result import CompiledMolecule
from qiskit_tt_workflows.sampling.circuits import (
    as_circuits,
    check_match,
    check_spin_order,
    electrons_of,
    spin_order_for,
)
from qiskit_tt_workflows.sampling.recovery import (
    are_valid,
    occupancies,
    recover,
    recover_noise,
    require_addon,
)
from qiskit_tt_workflows.sampling.result import Diagonalization, Root
from qiskit_tt_workflows.sampling.samples import (
    BIT_ORDERS,
    MAX_SHOTS,
    is_plain_array,
    occupation_rows,
    per_circuit,
    warn_if_misread,
)
from qiskit_tt_workflows.sampling.selection import SWEEPS, select
from qiskit_tt_workflows.sampling.shots import kept_on_failure, take
from qiskit_tt_workflows.sampling.solver import GUARDS, Solution, Solver
from qiskit_tt_workflows.sampling.strings import MAX_ORBITALS
from qiskit_tt_workflows.sampling.subspace import StringHamiltonian
from qiskit_tt_workflows.sampling.total_spin import TotalSpin
from transpiler_passes import CompiledAnsatz

MAX_DETERMINANTS = 1_000_000
"""For one root. The classical control's solver then holds about 2 GB."""
MAX_ROOTS = 50
_MAX_ROUNDS = 1000


class _Task(NamedTuple):
    """All that the result and its two controls share."""

    solver: Solver
    unit: float
    """The problem's energy that the solver counts as 1."""
    limits: tuple[int, int]
    rounds: int
    seed: int | None
    progress: bool | None


def diagonalize(
    problem: Any,
    compiled: CompiledAnsatz | Sequence[CompiledAnsatz] | None = None,
    sampler: BaseSamplerV2 | None = None,
    *,
    samples: Any = None,
    shots: int = 10_000,
    max_strings: int | tuple[int, int] = 200,
    rounds: int = 5,
    seed: int | None = None,
    spin: float | None = None,
    roots: int = 1,
    num_particles: tuple[int, int] | None = None,
    bit_order: str | None = None,
    spin_order: str | None = None,
    progress: bool | None = None,
) -> Diagonalization:
    """Samples, decodes, recovers configurations, and diagonalises in the strings that result.

    The subspace pairs every alpha string with every beta string. Where the two spins are alike,
    they share one list. A device has helped only if ``energy`` is below both controls. If anything
    fails after the jobs, a warning says where their shots are kept.

    Args:
        problem: The molecule or model in the orbitals that the circuits use, as anything that
            ``as_problem`` takes. The result of ``compile_molecule`` also brings its circuit.
        compiled: The state to sample, or a list of states whose shots are pooled. Each may have a
            mapping of its own. Leave it out if ``samples`` are occupations.
        sampler: Any ``BaseSamplerV2``. It gets as few jobs as Runtime's limits allow.
        samples: In place of a sampler: a ``BitArray``, counts, an array with one row a shot, or a
            list of these with one for each circuit; or a Sampler's results. With ``compiled`` they
            are readings of ``measured()``. Without it bit j is mode j, as under Jordan-Wigner.
        shots: How many in all. The circuits share them evenly. Runtime wants equal pubs, so a
            few more may be taken.
        max_strings: The most strings of each spin, or a pair for alpha and beta.
        rounds: The most diagonalisations. With 1, faulty shots are only discarded.
        seed: Fixes the recovery and the random control, but not the sampler.
        spin: The total spin S of the states: 0 for singlets, 0.5 for doublets, 1 for triplets. By
            default the lowest states are found, whatever their spin.
        roots: How many of the lowest states to find.
        num_particles: The alpha and beta electrons, for a problem that is only integrals. By
            default they are those of the first circuit.
        bit_order: For samples that are a plain array: ``"little"``, the default, has bit 0 first.
            ``"big"`` has it last, as in ``to_bool_array()`` and qiskit-addon-sqd.
        spin_order: For circuits and samples that do not carry their own: ``"blocked"``, the
            default, has the alpha orbitals first. ``"interleaved"`` is 2·orbital + spin.
        progress: Whether to show bars. By default, only on a terminal or in a notebook.

    Returns:
        The energies and their states, the size of the subspace, and both controls at that size.

    Raises:
        ImportError: qiskit-addon-sqd, the ``sqd`` extra, is missing.
        TypeError: An argument is of the wrong kind.
        ValueError: A circuit or the samples do not fit the problem, a circuit has unbound
            parameters, the integrals are in atomic orbitals or are not Hermitian, or a limit of
            size is passed. All is checked before a job is sent.
        JobError: No job gave any shot. The message has their ids.
    """
    require_addon()
    if (sampler is None) == (samples is None):
        raise ValueError("pass either a sampler, or samples= that were taken before.")
    if bit_order is not None and bit_order not in BIT_ORDERS:
        raise ValueError(f"bit_order must be one of {BIT_ORDERS}, not {bit_order!r}.")
    check_spin_order(spin_order)
    shots = _count("shots", shots, MAX_SHOTS)
    if isinstance(problem, CompiledMolecule):
        if compiled is None and sampler is not None:
            compiled = problem.compiled
        problem = problem.problem
    circuits = as_circuits(compiled)
    if sampler is not None and not circuits:
        raise TypeError("a sampler needs a CompiledAnsatz to sample, or a list of them.")
    orders = [spin_order_for(circuit, spin_order) for circuit in circuits]
    if num_particles is None and circuits and lacks_electrons(problem):
        num_particles = electrons_of(circuits[0], orders[0])
    integrals, overlap = _read(problem, num_particles)
    for circuit, order in zip(circuits, orders, strict=True):
        check_match(circuit, order, integrals)
    unit = energy_unit(integrals)
    solver = _solver(integrals.scaled(1 / unit), overlap, spin=spin, roots=roots)
    task = _Task(
        solver=solver,
        unit=unit,
        limits=_limits(max_strings, solver),
        rounds=_count("rounds", rounds, _MAX_ROUNDS),
        seed=check_seed(seed),
        progress=progress,
    )
    if sampler is None:
        return _solve(task, _given_rows(task, samples, circuits, orders, bit_order, spin_order))
    num_modes = 2 * integrals.num_orbitals
    rows = np.concatenate(
        [
            occupation_rows(readings, circuits[k], num_modes, spin_order=orders[k])
            for k, readings in take(circuits, sampler, shots, progress=progress).items()
        ]
    )
    with kept_on_failure(rows):
        return _solve(task, rows)


def _read(system: Any, num_particles: tuple[int, int] | None) -> tuple[Integrals, Array | None]:
    """The checked integrals, and the overlap of the alpha and beta orbitals if it is known."""
    problem = as_problem(system, num_particles=num_particles)
    size, _ = check_problem(problem)
    if size > MAX_ORBITALS:
        raise ValueError(
            f"the problem has {size} orbitals, beyond the limit of {MAX_ORBITALS}. "
            "Choose an active space."
        )
    integrals = checked_integrals(problem)
    return integrals, spin_overlap(problem, integrals)


def _solver(integrals: Integrals, overlap: Array | None, *, spin: Any, roots: Any) -> Solver:
    total_spin = None if overlap is None else TotalSpin(overlap, integrals.particles)
    if spin is not None:
        if total_spin is None:
            raise ValueError(
                "spin needs the overlap of the alpha and beta orbitals, which these unrestricted "
                "integrals lack. Give the problem an AngularMomentum, or pass a PySCF object."
            )
        spin = total_spin.check(spin)
    roots = _count("roots", roots, MAX_ROOTS)
    return Solver(StringHamiltonian(integrals), roots=roots, total_spin=total_spin, spin=spin)


def _count(name: str, value: Any, most: int) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)  # Such as 1e6.
    if isinstance(value, bool) or not isinstance(value, int | np.integer):
        raise TypeError(f"{name} must be an integer, not {value!r}.")
    if not 1 <= value <= most:
        raise ValueError(f"{name} must be from 1 to {most:,}, not {value:,}.")
    return int(value)


def _limits(max_strings: Any, solver: Solver) -> tuple[int, int]:
    """The most alpha and beta strings of a subspace."""
    hamiltonian = solver.hamiltonian
    is_pair = isinstance(max_strings, tuple | list) and len(max_strings) == 2
    asked = max_strings if is_pair else (max_strings, max_strings)
    alpha, beta = (
        min(_count("max_strings", wanted, MAX_DETERMINANTS), available)
        for wanted, available in zip(asked, hamiltonian.all_strings, strict=True)
    )
    if hamiltonian.is_symmetric and alpha != beta:
        raise ValueError("this problem's spins share their strings, so give one max_strings.")
    most = MAX_DETERMINANTS * (1 + GUARDS) // (solver.roots + GUARDS)
    if alpha * beta > most:
        raise ValueError(
            f"{alpha:,} × {beta:,} determinants are beyond the limit of {most:,} for "
            f"roots={solver.roots}. Lower max_strings."
        )
    if alpha * beta < solver.roots:
        raise ValueError(f"{alpha} × {beta} determinants cannot hold {solver.roots} roots.")
    return alpha, beta


def _given_rows(
    task: _Task,
    samples: Any,
    circuits: Sequence[CompiledAnsatz],
    orders: Sequence[str],
    bit_order: str | None,
    spin_order: str | None,
) -> Array:
    """The pooled occupations. It warns where an order was not given, and seems wrong."""
    hamiltonian = task.solver.hamiltonian
    entries = per_circuit(samples, len(circuits))

    def read(bits: str, spins: str) -> Array:
        parts = []
        for k, entry in enumerate(entries):
            owner = min(k, len(circuits) - 1)  # One circuit may have several sets of readings.
            parts.append(
                occupation_rows(
                    entry,
                    circuits[owner] if circuits else None,
                    2 * hamiltonian.size,
                    bit_order=bits,
                    spin_order=orders[owner] if circuits else spins,
                )
            )
        return np.concatenate(parts)

    bits = bit_order or "little"
    spins = spin_order or "blocked"
    rows = read(bits, spins)
    if bit_order is None and any(map(is_plain_array, entries)):
        advice = 'bit 0 comes last, as it does in to_bool_array(). Then pass bit_order="big"'
        warn_if_misread(hamiltonian, rows, read("big", spins), advice)
    if spin_order is None and not circuits:
        advice = 'mode j is 2·orbital + spin. Then pass spin_order="interleaved"'
        warn_if_misread(hamiltonian, rows, read(bits, "interleaved"), advice)
    return rows


def _solve(task: _Task, rows: Array) -> Diagonalization:
    hamiltonian = task.solver.hamiltonian
    valid_fraction = float(are_valid(hamiltonian, rows).mean())
    if not valid_fraction:
        _warn_of_no_valid_shot(task, len(rows))
    sampled_rng, noise_rng = np.random.default_rng(task.seed).spawn(2)
    with Progress("Diagonalising", total=task.rounds, shown=task.progress) as step:
        solution = recover(
            task.solver,
            rows,
            limits=task.limits,
            rounds=task.rounds,
            rng=sampled_rng,
            progress=step,
        )
    _warn_of_missing_states(task.solver, solution)
    controls = _controls(task, solution, len(rows), noise_rng)
    roots = _roots(task, solution, *controls)
    return Diagonalization(
        energy=roots[0].energy,
        random=roots[0].random,
        classical=roots[0].classical,
        shape=solution.shape,
        full_size=math.prod(hamiltonian.all_strings),
        valid_fraction=valid_fraction,
        strings=solution.strings,
        amplitudes=roots[0].amplitudes,
        occupancies=occupancies(solution.strings, solution.amplitudes[:1], hamiltonian.size),
        samples=BitArray.from_bool_array(rows, order="little"),
        spin_square=roots[0].spin_square,
        roots=roots,
    )


def _controls(
    task: _Task, solution: Solution, shots: int, rng: np.random.Generator
) -> tuple[Solution, Solution]:
    """The random and the classical control, on as many strings as the solution has."""
    if solution.shape == task.solver.hamiltonian.all_strings:
        return solution, solution
    with Progress("Random control", total=task.rounds, shown=task.progress) as step:
        random = recover_noise(
            task.solver, shots, shape=solution.shape, rounds=task.rounds, rng=rng, progress=step
        )
    with Progress("Classical control", total=SWEEPS, shown=task.progress) as step:
        return random, select(task.solver, solution.shape, step)


def _roots(
    task: _Task, solution: Solution, random: Solution, classical: Solution
) -> tuple[Root, ...]:
    def total(energy: float) -> float:
        return float(energy + task.solver.hamiltonian.constant) * task.unit

    def control(found: Solution, k: int) -> float:
        has_root = k < len(found.energies) and found.is_pure[k]
        return total(found.energies[k]) if has_root else math.inf

    count = len(solution.energies)
    spin_squares = [None] * count
    if task.solver.total_spin is not None:
        vectors = solution.amplitudes.reshape(count, -1)
        spin_squares = task.solver.total_spin.squares(solution.strings, vectors).tolist()
    return tuple(
        Root(
            energy=total(solution.energies[k]),
            spin_square=spin_squares[k],
            random=control(random, k),
            classical=control(classical, k),
            amplitudes=solution.amplitudes[k].copy(),
        )
        for k in range(count)
    )


def _warn_of_no_valid_shot(task: _Task, shots: int) -> None:
    outcome = "the reference determinant's" if task.rounds == 1 else "from repaired shots alone"
    warnings.warn(
        f"none of the {shots:,} shots has {task.solver.hamiltonian.particles} alpha and beta "
        f"electrons, so the energy is {outcome}. Check that the samples belong to this problem, "
        "and the order of their bits and spins.",
        stacklevel=4,
    )


def _warn_of_missing_states(solver: Solver, solution: Solution) -> None:
    found = int(solution.is_pure.sum())
    if found == solver.roots:
        return
    kind = "" if solver.spin is None else f" of spin {solver.spin:g}"
    rest = " The other roots have other spins." if found < len(solution.energies) else ""
    warnings.warn(
        f"the sampled subspace holds only {found} of the {solver.roots} states{kind} that were "
        f"asked for.{rest} Take more shots, or raise max_strings.",
        stacklevel=4,
    )

"""The best state of a molecule that fits in a number of two-qubit gates."""

from collections.abc import Callable, Sequence
from numbers import Integral
from typing import Any

import numpy as np
from qiskit_nature.second_q.problems import ElectronicStructureProblem

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.annealing.interrupts import keep_best_on_interrupt
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.chemistry.energies import hartree_fock_energy
from qiskit_tt_mappers.chemistry.from_pyscf import as_problem
from qiskit_tt_mappers.chemistry.integrals import (
    Integrals,
    check_problem,
    checked_integrals,
    energy_unit,
    reference_modes,
)
from qiskit_tt_mappers.chemistry.old_orbitals import conventions_after
from qiskit_tt_mappers.chemistry.orbitals import is_restricted
from qiskit_tt_mappers.chemistry.problems import rotated_problem
from qiskit_tt_mappers.chemistry.spin import reference_spin_square, spin_overlap
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.targets import Device
from qiskit_tt_mappers.progress import Progress
from qiskit_tt_workflows.molecules.budget import last_that_fits
from qiskit_tt_workflows.molecules.path import TrialPath
from qiskit_tt_workflows.molecules.result import CompiledMolecule, Prediction
from transpiler_passes import CompiledAnsatz, compile_ansatz

MAX_ORBITALS = 80
"""The search holds a few copies of the two-electron integrals, each of 0.3 GB at this size."""

_REAL = 1e-10
"""Imaginary parts below this, in the problem's ``energy_unit``, are rounding error."""

_Compiler = Callable[[FermionicAnsatz, float], CompiledAnsatz]
"""Compiles an ansatz with a share of the effort."""


def compile_molecule(
    problem: Any,
    device: Device,
    *,
    max_gates: int,
    seed: int | None = None,
    effort: float = 1.0,
    n_jobs: int | None = None,
    objective: str = "gates",
    progress: bool | None = None,
) -> CompiledMolecule:
    """Chooses orbitals, excitations, their order and their angles by energy gained per gate.

    The state has exactly the problem's numbers of α and β electrons. With one seed, a larger
    budget never ends at an earlier state of the search. Ctrl-C returns the best state so far.

    Args:
        problem: An ``ElectronicStructureProblem`` in orthonormal orbitals, restricted or not, or
            anything else that ``as_problem`` takes. It is not changed.
        device: A backend, target or coupling map. It may have fewer qubits than there are modes.
        max_gates: The most two-qubit gates. 0 gives the reference state, in the given orbitals.
        seed: One seed gives one result, for any ``n_jobs``.
        effort: Scales the moves of each frame search.
        n_jobs: joblib's workers for the frame search. By default, all cores.
        objective: As for ``compile_ansatz``. ``"balanced"`` gives up a little energy for depth.
        progress: Whether to show a bar. By default, only on a terminal or in a notebook.

    Returns:
        The named tuple (problem, compiled): the same molecule in the circuit's orbitals, with its
        properties, and the circuit with its angles bound. It also has the predicted ``energy``
        and ``spin_square``, and the ``hamiltonian`` whose measured value is that energy.

    Raises:
        TypeError: ``problem`` is no electronic structure problem, or ``max_gates`` no integer.
        ValueError: The budget is negative, the problem is in atomic orbitals, not Hermitian or
            beyond 80 orbitals.
    """
    if isinstance(max_gates, bool) or not isinstance(max_gates, Integral):
        raise TypeError(f"max_gates must be an integer, not {max_gates!r}.")
    if max_gates < 0:
        raise ValueError(f"max_gates must be 0 or more, not {max_gates}.")
    settings = Settings(seed=seed, effort=effort, n_jobs=n_jobs, objective=objective)
    problem = as_problem(problem)
    integrals, notes = _real_integrals(problem)
    overlap = spin_overlap(problem, integrals)
    qubits = len(DeviceGraph.of(device).working)  # This refuses a bad device before the long part.

    def compiler(ansatz: FermionicAnsatz, share: float) -> CompiledAnsatz:
        return compile_ansatz(
            ansatz,
            device,
            seed=settings.seed,
            effort=share * effort,
            n_jobs=n_jobs,
            progress=False,
            objective=objective,
        )

    if max_gates == 0:
        compiled, prediction = _reference_state(problem, integrals, overlap, compiler)
    else:
        step = Progress(f"Seeking the best state for {max_gates:,} gates", shown=progress)
        with step, keep_best_on_interrupt():
            compiled, prediction = _search(
                TrialPath(integrals, qubits, overlap),
                compiler,
                max_gates=max_gates,
                reference_energy=hartree_fock_energy(problem),
                notes=notes,
                step=step,
            )
    in_new_orbitals = rotated_problem(problem, prediction.orbitals[: len(integrals.one_body)])
    compiled = compiled._with_conventions(conventions_after(problem, in_new_orbitals))
    result = CompiledMolecule(problem=in_new_orbitals, compiled=compiled)
    result.prediction = prediction
    return result


def _reference_state(
    problem: ElectronicStructureProblem,
    integrals: Integrals,
    overlap: Array | None,
    compiler: _Compiler,
) -> tuple[CompiledAnsatz, Prediction]:
    """The determinant that fills the first of the given orbitals."""
    size = integrals.num_orbitals
    energy = hartree_fock_energy(problem)
    prediction = Prediction(
        energy=energy,
        reference_energy=energy,
        determinants=1,
        dropped_weight=0.0,
        amplitudes=None,
        notes=(),
        orbitals=(np.eye(size), np.eye(size)),
        curve=((0, energy),),
        spin_square=None
        if overlap is None
        else reference_spin_square(overlap, integrals.particles),
    )
    return compiler(FermionicAnsatz(2 * size, reference_modes(problem), [], []), 0), prediction


def _search(
    path: TrialPath,
    compiler: _Compiler,
    *,
    max_gates: int,
    reference_energy: float,
    notes: Sequence[str],
    step: Progress,
) -> tuple[CompiledAnsatz, Prediction]:
    """The last trial of the path that fits the budget."""
    points: list[tuple[int, float]] = []  # The gates and the energy of each compiled trial.

    def compile_trial(index: int, share: float) -> CompiledAnsatz:
        compiled = compiler(path.ansatz(index), share)
        energy = path.rough_energy(index)
        points.append((compiled.two_qubit_gates, energy))
        if compiled.two_qubit_gates <= max_gates:
            step.advance(note=f"energy {energy:.7g} with {compiled.two_qubit_gates:,} gates")
        return compiled

    last, compiled = last_that_fits(path.reaches, compile_trial, max_gates)
    final = path.evaluate(last)
    curve = [(0, reference_energy)]
    for gates, energy in sorted(points):
        if gates < compiled.two_qubit_gates and final.energy < energy < curve[-1][1]:
            curve.append((gates, energy))
    curve.append((compiled.two_qubit_gates, final.energy))
    orbitals = path.orbitals(last)
    return compiled, Prediction(
        energy=final.energy,
        reference_energy=reference_energy,
        determinants=final.determinants,
        dropped_weight=final.dropped_weight,
        amplitudes=path.amplitudes,
        notes=(*notes, *path.notes(last)),
        orbitals=(orbitals[0], orbitals[-1]),
        curve=tuple(curve),
        spin_square=final.spin_square,
    )


def _real_integrals(problem: ElectronicStructureProblem) -> tuple[Integrals, list[str]]:
    """The integrals that a real state sees, with one block if the spins are alike, and notes."""
    size, _ = check_problem(problem)
    if size > MAX_ORBITALS:
        raise ValueError(
            f"{size} orbitals are beyond the limit of {MAX_ORBITALS}. Choose an active space."
        )
    given = checked_integrals(problem)
    one_body = given.one_body
    two_body = given.two_body
    if is_restricted(given):
        one_body = one_body[:1]
        two_body = two_body[:1]
    notes = []
    if any(abs(block.imag).max() > _REAL * energy_unit(given) for block in (*one_body, *two_body)):
        notes.append("The integrals are complex, but only real states and rotations were searched.")
    real = Integrals(
        one_body=tuple(np.ascontiguousarray(block.real, float) for block in one_body),
        two_body=tuple(np.ascontiguousarray(block.real, float) for block in two_body),
        particles=given.particles,
        constant=given.constant,
    )
    return real, notes

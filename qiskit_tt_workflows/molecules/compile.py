"""The best state of a molecule that fits in a number of two-qubit gates."""

from collections.abc import Callable
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
from qiskit_nature.second_q.problems import ElectronicBasis, ElectronicStructureProblem

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.annealing.interrupts import keep_best_on_interrupt
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.chemistry.energies import hartree_fock_energy
from qiskit_tt_mappers.chemistry.from_pyscf import as_problem
from qiskit_tt_mappers.chemistry.integrals import Integrals, check_problem, reference_modes
from qiskit_tt_mappers.chemistry.orbitals import is_restricted
from qiskit_tt_mappers.chemistry.problems import rotated_problem
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.targets import Device
from qiskit_tt_workflows.molecules.budget import last_that_fits
from qiskit_tt_workflows.molecules.path import Path
from qiskit_tt_workflows.molecules.result import CompiledMolecule, Prediction
from transpiler_passes import CompiledAnsatz, compile_ansatz

MAX_ORBITALS = 80
"""The search holds a few copies of the two-electron integrals, each of 0.3 GB at this size."""

_EFFORT = 4 / 3
"""A third more search than ``compile_ansatz`` makes, since a saved gate buys energy here."""


def compile_molecule(
    problem: Any,
    device: Device,
    *,
    max_gates: int,
    seed: int | None = None,
    effort: float = 1.0,
    n_jobs: int | None = None,
    objective: str = "gates",
) -> CompiledMolecule:
    """Chooses orbitals, excitations, their order and their angles by energy gained per gate.

    The state has exactly the problem's numbers of α and β electrons. With one seed, a larger
    budget never ends at an earlier state of the search. Ctrl-C returns the best state so far.

    Args:
        problem: An ``ElectronicStructureProblem`` in orthonormal orbitals, restricted or not, or a
            PySCF object. It is not changed.
        device: A backend, target or coupling map. It may have fewer qubits than there are modes.
        max_gates: The most two-qubit gates. 0 gives the reference state, in the given orbitals.
        seed: One seed gives one result, for any ``n_jobs``.
        effort: Scales the moves of each frame search.
        n_jobs: joblib's workers for the frame search. By default, all cores.
        objective: As for ``compile_ansatz``. ``"balanced"`` gives up a little energy for depth.

    Returns:
        The named tuple (problem, compiled): the same molecule in the circuit's orbitals, with its
        properties, and the circuit with its angles bound. The tuple's ``prediction`` has the
        energy, how it was obtained, and any fallback.

    Raises:
        TypeError: ``problem`` is no electronic structure problem, or ``max_gates`` no integer.
        ValueError: The budget is negative, the problem is in atomic orbitals, not Hermitian or
            beyond 80 orbitals.
    """
    if isinstance(max_gates, bool) or not isinstance(max_gates, Integral):
        raise TypeError(f"max_gates must be an integer, not {max_gates!r}.")
    if max_gates < 0:
        raise ValueError(f"max_gates must be 0 or more, not {max_gates}.")
    settings = Settings(seed, effort, n_jobs, objective=objective)
    problem = as_problem(problem)
    integrals, notes = _real_integrals(problem)

    def compiled_for(ansatz: FermionicAnsatz, share: float) -> CompiledAnsatz:
        return compile_ansatz(
            ansatz,
            device,
            seed=settings.seed,
            effort=share * effort * _EFFORT,
            n_jobs=n_jobs,
            progress=False,
            objective=objective,
        )

    # This also refuses a bad device before the long part.
    size, reference = integrals.num_orbitals, hartree_fock_energy(problem)
    compiled = compiled_for(FermionicAnsatz(2 * size, reference_modes(problem), [], []), 0)
    same = np.eye(size)
    prediction = Prediction(reference, reference, 1, 0.0, None, (), (same, same), ((0, reference),))
    if max_gates:
        with keep_best_on_interrupt():
            path = Path(integrals, len(DeviceGraph.of(device).working))
            compiled, prediction = _search(path, compiled_for, max_gates, reference)
        prediction = replace(prediction, notes=(*notes, *prediction.notes))
    orbitals = prediction.orbitals[: len(integrals.one_body)]
    result = CompiledMolecule(rotated_problem(problem, orbitals), compiled)
    result.prediction = prediction
    return result


def _search(
    path: Path,
    compiled_for: Callable[[FermionicAnsatz, float], CompiledAnsatz],
    max_gates: int,
    reference: float,
) -> tuple[CompiledAnsatz, Prediction]:
    points = []

    def compile_trial(index: int, share: float) -> CompiledAnsatz:
        result = compiled_for(path.ansatz(index), share)
        points.append((result.two_qubit_gates, path.rough_energy(index)))
        return result

    last, compiled = last_that_fits(path.reaches, compile_trial, max_gates)
    final, orbitals, curve = path.energy(last), path.orbitals(last), [(0, reference)]
    for gates, energy in sorted(points):
        if gates < compiled.two_qubit_gates and final.value < energy < curve[-1][1]:
            curve.append((gates, energy))
    return compiled, Prediction(
        energy=final.value,
        reference_energy=reference,
        determinants=final.determinants,
        dropped_weight=final.dropped_weight,
        amplitudes=path.amplitudes,
        notes=tuple(path.notes(last)),
        orbitals=(orbitals[0], orbitals[-1]),
        curve=(*curve, (compiled.two_qubit_gates, final.value)),
    )


def _real_integrals(problem: ElectronicStructureProblem) -> tuple[Integrals, list[str]]:
    """The checked integrals that a real state sees, with one block if the spins are alike."""
    size, particles = check_problem(problem)
    if size > MAX_ORBITALS:
        raise ValueError(
            f"{size} orbitals are beyond the limit of {MAX_ORBITALS}. Choose an active space."
        )
    if problem.basis not in (None, ElectronicBasis.MO):
        raise ValueError(
            f"the problem is in the {problem.basis.name} basis, whose orbitals need not be "
            "orthonormal. Run the driver in the MO basis."
        )
    if (
        problem.hamiltonian.register_length != size
        or not 0 <= min(particles) <= max(particles) <= size
    ):
        raise ValueError(
            f"{particles} electrons in {size} orbitals do not fit integrals over "
            f"{problem.hamiltonian.register_length} orbitals."
        )
    whole = Integrals.of(problem)
    kept = 1 if is_restricted(whole) else 3
    one, two = whole.one_body[:kept], whole.two_body[:kept]
    for block in (*one, *two):
        if not abs(block - block.transpose([1, 0, 3, 2][: block.ndim]).conj()).max() < 1e-7:
            raise ValueError("the problem's integrals are not finite, or not Hermitian.")
    notes = []
    if any(abs(np.imag(block)).max() > 1e-10 for block in (*one, *two)):
        notes.append("The integrals are complex, but only real states and rotations were searched.")
    one, two = (tuple(np.ascontiguousarray(b.real, float) for b in part) for part in (one, two))
    return Integrals(one, two, particles, whole.constant), notes

"""The best state of a molecule that fits in a number of two-qubit gates."""

from numbers import Integral

import numpy as np
from qiskit_nature.second_q.problems import ElectronicBasis, ElectronicStructureProblem

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.chemistry.energies import hartree_fock_energy
from qiskit_tt_mappers.chemistry.integrals import Integrals, check_problem, reference_modes
from qiskit_tt_mappers.chemistry.orbitals import is_restricted
from qiskit_tt_mappers.chemistry.problems import rotated_problem
from qiskit_tt_mappers.devices.targets import Device
from qiskit_tt_workflows.molecules.budget import last_that_fits
from qiskit_tt_workflows.molecules.path import Path
from qiskit_tt_workflows.molecules.result import CompiledMolecule, Prediction
from transpiler_passes import CompiledAnsatz, compile_ansatz

MAX_ORBITALS = 80
"""The search holds a few copies of the two-electron integrals, each of 0.3 GB at this size."""


def compile_molecule(
    problem: ElectronicStructureProblem,
    device: Device,
    *,
    max_gates: int,
    seed: int | None = None,
    effort: float = 1.0,
    n_jobs: int | None = None,
) -> CompiledMolecule:
    """Chooses orbitals, excitations, their order and their angles by energy gained per gate.

    The state has exactly the problem's numbers of α and β electrons. With one seed, a larger
    budget never ends at an earlier state of the search.

    Args:
        problem: A molecule in orthonormal orbitals, restricted or not. It is not changed.
        device: A backend, target or coupling map.
        max_gates: The most two-qubit gates. 0 gives the reference state, in the given orbitals.
        seed: One seed gives one result, for any ``n_jobs``.
        effort: Scales the moves of each frame search.
        n_jobs: joblib's workers for the frame search. By default, all cores.

    Returns:
        The named tuple (problem, compiled): the same molecule in the circuit's orbitals, with its
        properties, and the circuit with its angles bound. The tuple's ``prediction`` has the
        energy, how it was obtained, and any fallback.

    Raises:
        TypeError: ``problem`` is no electronic structure problem, or ``max_gates`` no integer.
        ValueError: The budget is negative, the problem is in atomic orbitals, not Hermitian or
            beyond 80 orbitals, or the device is too small.
    """
    if isinstance(max_gates, bool) or not isinstance(max_gates, Integral):
        raise TypeError(f"max_gates must be an integer, not {max_gates!r}.")
    if max_gates < 0:
        raise ValueError(f"max_gates must be 0 or more, not {max_gates}.")
    settings = Settings(seed, effort, n_jobs)
    integrals, notes = _real_integrals(problem)
    size, occupied = integrals.num_orbitals, reference_modes(problem)

    def compiled_for(ansatz: FermionicAnsatz, share: float) -> CompiledAnsatz:
        return compile_ansatz(
            ansatz, device, seed=settings.seed, effort=share * effort, n_jobs=n_jobs, progress=False
        )

    # This also refuses a bad device before the long part.
    compiled = compiled_for(FermionicAnsatz(2 * size, occupied, [], []), 0)
    reference = hartree_fock_energy(problem)
    orbitals, amplitudes = tuple(np.eye(size) for _ in integrals.one_body), None
    value, points = (reference, 1, 0.0), []
    if max_gates:
        path = Path(integrals)

        def compile_trial(index: int, share: float) -> CompiledAnsatz:
            result = compiled_for(path.ansatz(index), share)
            points.append((result.two_qubit_gates, index))
            return result

        last, compiled = last_that_fits(path.reaches, compile_trial, max_gates)
        orbitals, amplitudes, value = path.orbitals(last), path.amplitudes, path.energy(last)
        notes += path.notes(last)
    curve = [(0, reference)]
    for gates, index in sorted(points, key=lambda point: (point[0], -point[1])):
        energy = path.rough_energy(index)
        if curve[-1][0] < gates < compiled.two_qubit_gates and value[0] < energy < curve[-1][1]:
            curve.append((gates, energy))
    if max_gates:
        curve.append((compiled.two_qubit_gates, value[0]))
    result = CompiledMolecule(rotated_problem(problem, orbitals), compiled)
    spins = orbitals[0], orbitals[-1]
    result.prediction = Prediction(
        value[0], reference, value[1], value[2], amplitudes, tuple(notes), spins, tuple(curve)
    )
    return result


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

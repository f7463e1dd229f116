"""The figures that ``qiskit-tt run`` prints: what a run will cost, and what it found."""

from dataclasses import asdict
from typing import Any

import numpy as np
from qiskit.exceptions import QiskitError
from qiskit_nature.second_q.problems import ElectronicStructureProblem

from qiskit_tt_mappers.algebra.majoranas import Operator
from qiskit_tt_mappers.chemistry.energies import fci_energy, hartree_fock_energy
from qiskit_tt_mappers.chemistry.integrals import Integrals, check_problem
from qiskit_tt_mappers.chemistry.orbitals import is_restricted
from qiskit_tt_mappers.devices.targets import Device, as_target
from qiskit_tt_workflows.estimation.experiment import Experiment
from qiskit_tt_workflows.estimation.result import Estimate
from qiskit_tt_workflows.reports.figures import sizes
from qiskit_tt_workflows.sampling.diagonalization import diagonalize
from transpiler_passes.compiled import CompiledAnsatz
from transpiler_passes.qiskit_io.simulation import expectation_value

# IBM's formula for a job's usage: overhead + (rest + the circuit's length) × executions.
_JOB_SECONDS, _REST_SECONDS, _UNKNOWN_LENGTH = 2.0, 250e-6, 100e-6


def check_match(problem: ElectronicStructureProblem, compiled: CompiledAnsatz) -> None:
    """Refuses a circuit whose modes or electrons are not the molecule's."""
    size, particles = check_problem(problem)
    ansatz = compiled.ansatz
    alpha = sum(mode < size for mode in ansatz.occupied)
    found = (alpha, len(ansatz.occupied) - alpha)
    if (ansatz.num_modes, found) != (2 * size, tuple(particles)):
        raise ValueError(
            f"the circuit has {sum(found)} electrons in {ansatz.num_modes} modes, {alpha} of them "
            f"alpha, but the molecule has {sum(particles)} in {2 * size}, {particles[0]} of them "
            "alpha. Give the molecule that the circuit was compiled for."
        )


def raises_energy(experiment: Experiment) -> bool:
    """Whether the nearest twin lies above the reference state, as it does in the wrong orbitals."""
    plan = experiment.plan
    reference, nearest = plan.values[:2] @ plan.terms.coefficients[:, 0]
    return bool(nearest > reference + 1e-9)


def known_figures(
    problem: ElectronicStructureProblem, compiled: CompiledAnsatz, hamiltonian: Operator
) -> dict[str, Any]:
    """The circuit's size, and the total energies that need no device. Too large ones are None.

    The problem is in its Hartree-Fock orbitals, and the Hamiltonian in the circuit's.
    """
    observable = compiled.observable(hamiltonian)
    return {
        "modes": compiled.ansatz.num_modes,
        "electrons": len(compiled.ansatz.occupied),
        "circuit": sizes(compiled.circuit),
        "energies": {
            "hartree_fock": hartree_fock_energy(problem),
            "circuit": expectation_value(compiled.circuit, observable),
            "fci": fci_energy(problem),
        },
    }


def cost(experiment: Experiment, device: Device) -> dict[str, Any]:
    """The jobs, circuits and shots that are still to be submitted, and their time on the device."""
    jobs = experiment.forecast()
    try:
        length = experiment.plan.template.circuit.estimate_duration(as_target(device))
    except QiskitError:
        length = _UNKNOWN_LENGTH
    rest = getattr(device, "default_rep_delay", None) or _REST_SECONDS
    shots = sum(job.circuits * job.shots for job in jobs)
    return {
        "jobs": len(jobs),
        "circuits": sum(job.circuits for job in jobs),
        "shots": shots,
        "device_seconds": _JOB_SECONDS * len(jobs) + (rest + length) * shots,
    }


def result_figures(experiment: Experiment, result: Estimate) -> dict[str, Any]:
    """The experiment's known figures with its result, and its diagonalisation if it has one."""
    figures = {key: value for key, value in experiment.metadata.items() if key != "integrals"}
    figures |= {"estimate": asdict(result), "job_ids": [job.job_id for job in experiment.jobs]}
    if saved := experiment.metadata.get("integrals"):
        one_body, two_body = (tuple(map(np.array, saved[key])) for key in ("one_body", "two_body"))
        integrals = Integrals(one_body, two_body, tuple(saved["particles"]), saved["constant"])
        found = diagonalize(
            integrals.to_problem(),
            samples=experiment.occupations(),
            max_strings=figures["max_strings"],
            seed=figures["seed"],
        )
        keys = ("energy", "random", "classical", "size", "full_size", "valid_fraction")
        figures["sqd"] = {key: getattr(found, key) for key in keys}
    return figures


def describe_integrals(problem: ElectronicStructureProblem) -> dict[str, Any]:
    """The problem as JSON's types, so that another process can diagonalise in the samples."""
    integrals = Integrals.of(problem)
    if any(np.iscomplexobj(block) for block in integrals.one_body + integrals.two_body):
        raise ValueError("--sqd needs real integrals, and these are complex.")
    kept = 1 if is_restricted(integrals) else None
    return {
        "one_body": [block.tolist() for block in integrals.one_body[:kept]],
        "two_body": [block.tolist() for block in integrals.two_body[:kept]],
        "particles": list(integrals.particles),
        "constant": integrals.constant,
    }

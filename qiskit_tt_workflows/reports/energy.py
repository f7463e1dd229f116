"""The figures that ``qiskit-tt run`` prints: what a run will cost, and what it found."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np
from qiskit_nature.second_q.problems import ElectronicStructureProblem

from qiskit_tt_mappers.chemistry.energies import fci_state, hartree_fock_energy
from qiskit_tt_mappers.chemistry.integrals import Integrals, check_problem, total_hamiltonian
from qiskit_tt_mappers.chemistry.orbitals import is_restricted
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.targets import Device
from qiskit_tt_workflows.estimation.experiment import Experiment
from qiskit_tt_workflows.estimation.outlook import Outlook
from qiskit_tt_workflows.estimation.result import Estimate
from qiskit_tt_workflows.estimation.simulation.sizes import MAX_SECONDS, rehearsal_seconds
from qiskit_tt_workflows.estimation.twins.choice import REAL
from qiskit_tt_workflows.estimation.waiting import in_words
from qiskit_tt_workflows.reports.figures import baseline, sizes
from qiskit_tt_workflows.sampling.diagonalization import diagonalize
from transpiler_passes import CompiledAnsatz
from transpiler_passes.qiskit_io.simulation import expectation_value
from transpiler_passes.steps.rotations import live_generators

_MAX_BASELINE_STRINGS = 1000
"""Qiskit takes about three seconds for so many Pauli strings. A larger state gets no comparison."""
_SYMMETRY_QUBITS = 5
"""The most qubits that a molecule's symmetries save: two spins and three reflections."""
_SAFE_GATES = 40
"""A budget whose circuits have few enough qubits for a density matrix."""


def check_rehearsal_size(num_modes: int, max_gates: int, shots: int) -> None:
    """Refuses, before it is compiled, a molecule whose circuit would be too large to simulate.

    The circuit is taken to use as few qubits as such circuits have been seen to: √gates, and all
    that the symmetries leave at most. So what passes here may still be refused once compiled.
    """

    def seconds(gates: int) -> float:
        qubits = max(1, min(num_modes - _SYMMETRY_QUBITS, math.isqrt(gates)))
        return rehearsal_seconds(qubits, [gates], shots, folded=False)

    # A small molecule is solved long before a large budget is spent.
    likely_gates = min(max_gates, num_modes**3)
    if seconds(likely_gates) <= MAX_SECONDS:
        return
    raise ValueError(
        f"simulating {shots:,} noisy shots of {max_gates:,} gates on {num_modes} modes would take "
        f"{in_words(seconds(likely_gates))} or more, and the limit is {in_words(MAX_SECONDS)}. "
        f"--max-gates {_SAFE_GATES} would work, and so would an --active-space of 6 orbitals, "
        "--dry-run or a real device."
    )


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
    """Whether the circuit's state lies above the reference, as it does in the wrong orbitals."""
    terms = experiment.plan.given
    (point,) = experiment.plan.points
    rise = (point.control.values - point.values[REAL]) @ terms.coefficients / terms.units()
    return bool(rise[0] > 1e-9)


def circuit_figures(compiled: CompiledAnsatz, device: Device) -> dict[str, Any]:
    """The circuit's size, beside that of the same state under Jordan-Wigner if that is in reach."""
    ansatz = compiled.ansatz
    fits = ansatz.num_modes <= len(DeviceGraph.of(device).working)
    is_quick = sum(map(len, live_generators(ansatz))) <= _MAX_BASELINE_STRINGS
    return {
        "modes": ansatz.num_modes,
        "electrons": len(ansatz.occupied),
        "circuit": sizes(compiled.circuit),
        "baseline": sizes(baseline(ansatz, device)) if fits and is_quick else None,
    }


def known_figures(
    given: ElectronicStructureProblem, rotated: ElectronicStructureProblem, compiled: CompiledAnsatz
) -> dict[str, Any]:
    """The total energies that need no device, and the spins. Those that are too large are None.

    Args:
        given: The molecule in its Hartree-Fock orbitals.
        rotated: The same in the circuit's.
        compiled: The circuit.
    """
    observable = compiled.observable(total_hamiltonian(rotated))
    fci, fci_spin_square = fci_state(given) or (None, None)
    alpha, beta = check_problem(given)[1]
    return {
        "energies": {
            "hartree_fock": hartree_fock_energy(given),
            "circuit": expectation_value(compiled.circuit, observable),
            "fci": fci,
        },
        "spin": {"unpaired": int(abs(alpha - beta)), "fci_square": fci_spin_square},
    }


def cost(outlook: Outlook) -> dict[str, Any]:
    """The jobs, circuits and shots that are still to be submitted, and their time on the device."""
    return {key: getattr(outlook, key) for key in ("jobs", "circuits", "shots", "device_seconds")}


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

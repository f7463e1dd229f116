"""The way in for fermionic circuits of other libraries."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import joblib
from qiskit.transpiler import Target

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.annealing.interrupts import keep_best_on_interrupt
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.targets import Device
from qiskit_tt_mappers.progress import Progress
from transpiler_passes.fermionic_circuits.choice import best_choice
from transpiler_passes.fermionic_circuits.reader import ReadCircuit, read_circuit
from transpiler_passes.results.circuit import CompiledCircuit, check_tolerance

_FEW_CIRCUITS = 8
"""Shorter lists are compiled in this process, since a worker takes seconds to start."""
_BATCHES_PER_WORKER = 8
"""More batches share the work more evenly and move the bar more often, and resend the device."""


def compile_circuit(
    circuit: Any,
    device: Device,
    *,
    tolerance: float = 0.0,
    seed: int | None = None,
    effort: float = 1.0,
    objective: str = "balanced",
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Any:
    """Chooses a mapping and a circuit that make a fermionic circuit's state from |0…0⟩.

    Args:
        circuit: A ``QuantumCircuit`` under Jordan-Wigner, made of ffsim's gates or of ``x``, ``p``,
            ``rz``, ``cp``, ``rzz`` and ``xx_plus_yy``; a Nature ``UCC``; a ``FermionicCircuit`` of
            qiskit-fermions; or a list of those. Final measurements are left out, since
            ``measured()`` and ``decode`` give every mode.
        device: A backend, target or coupling map.
        tolerance: The largest distance ‖ψ − ψ′‖ from the given state, up to a phase, that may be
            traded for gates. The result's ``distance`` is the proven bound.
        seed: One seed gives one result, for any ``n_jobs``, alone or in a list.
        effort: Scales the number of moves. 0.03 is the quick level.
        objective: As for ``compile_ansatz``.
        n_jobs: joblib's workers. By default, all cores. A list is shared out among them.
        progress: Show progress bars. By default, in a terminal or notebook.

    Returns:
        A ``CompiledCircuit``, or a list of them. ``decode`` gives bit j for the given circuit's
        mode j, and ``observable`` takes operators on those modes.

    Raises:
        TypeError: The circuit or the device is none of those types.
        ValueError: A gate is not fermionic, an option is out of range, the circuit is too long, or
            the device is too small.

    Examples:
        >>> from qiskit import QuantumCircuit
        >>> from qiskit.circuit.library import XXPlusYYGate
        >>> from qiskit.transpiler import CouplingMap
        >>> circuit = QuantumCircuit(3)
        >>> _ = circuit.x(0), circuit.append(XXPlusYYGate(0.4), [0, 1])
        >>> compile_circuit(circuit, CouplingMap.from_line(3), seed=1).two_qubit_gates
        0
    """
    tolerance = check_tolerance(tolerance)
    settings = Settings(seed, effort, n_jobs, progress, objective)
    graph, target = DeviceGraph.with_target(device)
    if not isinstance(circuit, list | tuple):
        with keep_best_on_interrupt():
            return _compile(read_circuit(circuit), graph, target, settings, tolerance)
    return _compile_all(_read_all(circuit), graph, target, settings, tolerance)


def _compile(
    read: ReadCircuit, graph: DeviceGraph, target: Target, settings: Settings, tolerance: float
) -> CompiledCircuit:
    choice = best_choice(read.circuit, graph, settings, tolerance)
    return CompiledCircuit._of_choice(choice, read, target, tolerance)


def _read_all(circuits: Sequence[Any]) -> list[ReadCircuit]:
    """Reads them all before any is compiled, so that a bad one costs no wait."""
    read = []
    for number, circuit in enumerate(circuits):
        try:
            read.append(read_circuit(circuit))
        except (TypeError, ValueError) as error:
            kind = TypeError if isinstance(error, TypeError) else ValueError
            raise kind(f"circuit {number} of the list: {error}") from error
    return read


def _compile_all(
    circuits: list[ReadCircuit],
    graph: DeviceGraph,
    target: Target,
    settings: Settings,
    tolerance: float,
) -> list[CompiledCircuit]:
    jobs = settings.n_jobs or joblib.parallel.get_active_backend()[1] or -1
    silent = replace(settings, progress=False)
    size = 1
    if len(circuits) < _FEW_CIRCUITS:
        jobs = 1
    else:
        silent = replace(silent, n_jobs=1)
        size = max(1, len(circuits) // (_BATCHES_PER_WORKER * joblib.effective_n_jobs(jobs)))
    tasks = (
        joblib.delayed(_compile_batch)(circuits[k : k + size], graph, target, silent, tolerance)
        for k in range(0, len(circuits), size)
    )
    results: list[CompiledCircuit] = []
    with Progress("Compiling the circuits", total=len(circuits), shown=settings.progress) as bar:
        for batch in joblib.Parallel(jobs, return_as="generator", batch_size=1)(tasks):
            results += batch
            bar.advance(len(batch))
    return results


def _compile_batch(
    circuits: list[ReadCircuit],
    graph: DeviceGraph,
    target: Target,
    settings: Settings,
    tolerance: float,
) -> list[CompiledCircuit]:
    return [_compile(read, graph, target, settings, tolerance) for read in circuits]

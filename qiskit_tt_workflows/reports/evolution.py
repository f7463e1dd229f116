"""The figures that ``qiskit-tt evolve`` prints."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import LieTrotter, SuzukiTrotter

from qiskit_tt_mappers import FermionicAnsatz, TernaryTreeMapper
from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.majoranas import Operator
from qiskit_tt_mappers.ansatz.trotter import sweeps_per_step
from qiskit_tt_mappers.devices.targets import Device, working_target
from qiskit_tt_workflows.quenches.quench import Quench
from qiskit_tt_workflows.quenches.result import QuenchResult
from qiskit_tt_workflows.reports.figures import sizes
from transpiler_passes.qiskit_io.native import check_fit
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates
from transpiler_passes.results import CompiledEvolution
from transpiler_passes.steps.rotations import mapped_rotations

MAX_BASELINE_WEIGHT = 40_000
"""The most Pauli letters that go to level 3: some ten seconds. Longer formulas get fewer steps."""
_OF_SITES = ("density", "magnetisation", "double_occupancy")
_ROUNDING = 1e-9
"""A value this near to its control is within its error, even if that is 0."""


def jordan_wigner_evolution(
    hamiltonian: Operator,
    initial: FermionicAnsatz | Sequence[int],
    compiled: CompiledEvolution,
    device: Device,
) -> tuple[QuantumCircuit, int] | None:
    """Qiskit's own formula of the same order and step, at level 3, and its number of steps.

    It is the shorter of two orders of the terms: in layers that can run side by side, and the one
    that Qiskit prefers. There is none if the first state and one step are too long.
    """
    num_modes = compiled.ansatz.num_modes
    if not isinstance(initial, FermionicAnsatz):
        initial = FermionicAnsatz(num_modes, initial, generators=[])
    mapper = TernaryTreeMapper("jordan_wigner")
    image = _in_layers(mapper.map(hamiltonian))
    step_letters = int((image.paulis.x | image.paulis.z).sum()) * sweeps_per_step(compiled.order)
    rotations = mapped_rotations(initial.terms, mapper.encoding(num_modes))
    letters_left = MAX_BASELINE_WEIGHT - sum(r.string.support.bit_count() for r in rotations)
    steps = min(compiled.steps, letters_left // max(1, step_letters))
    if steps < 1:
        return None
    time = compiled.time * steps / compiled.steps
    target = working_target(device)
    results = []
    for preserve_order in (True, False):
        if compiled.order == 1:
            formula = LieTrotter(reps=steps, preserve_order=preserve_order)
        else:
            formula = SuzukiTrotter(compiled.order, reps=steps, preserve_order=preserve_order)
        circuit = initial.to_circuit().decompose()
        circuit.append(PauliEvolutionGate(image, time, synthesis=formula), circuit.qubits)
        results.append(transpile(circuit, target=target, optimization_level=3, seed_transpiler=0))
    best = min(results, key=count_two_qubit_gates)
    check_fit(best, target)
    return best, steps


def _in_layers(operator: SparsePauliOp) -> SparsePauliOp:
    """The terms by the length of their span on the line, and so that neighbours do not overlap."""
    operator = operator.sort()
    keys = []
    for _, qubits, _ in operator.to_sparse_list():
        first = min(qubits, default=0)
        span = max(qubits, default=0) - first
        keys.append((span, first % max(1, 2 * span), first))
    ordered = operator[sorted(range(len(keys)), key=keys.__getitem__)]
    ordered.coeffs = ordered.coeffs.real
    return ordered


def evolution_report(
    hamiltonian: Operator,
    compiled: CompiledEvolution,
    device: Device,
    *,
    compare: bool = True,
    initial: FermionicAnsatz | None = None,
) -> dict[str, Any]:
    """The circuit's size, beside that of each method that was tried and of the baseline.

    The baseline starts from ``initial``, or by default from the circuit's filled modes.
    """
    occupied = compiled.ansatz.occupied
    baseline = None
    if compare:
        theirs = jordan_wigner_evolution(hamiltonian, initial or occupied, compiled, device)
        if theirs is not None:
            baseline = {"steps": theirs[1], **sizes(theirs[0])}
    return {
        "modes": compiled.ansatz.num_modes,
        "occupied": list(occupied),
        "time": compiled.time,
        "order": compiled.order,
        "method": compiled.method,
        "circuit": {
            "steps": compiled.steps,
            "qubits": len(compiled.active_qubits),
            "two_qubit_gates": compiled.two_qubit_gates,
            "two_qubit_depth": compiled.two_qubit_depth,
            "depth": compiled.circuit.depth(),
        },
        "candidates": {
            name: {"steps": compiled.steps, "two_qubit_gates": gates, "two_qubit_depth": depth}
            for name, (gates, depth, _) in compiled.candidates.items()
        },
        "baseline": baseline,
    }


def forecast_report(quench: Quench, outlook: Any) -> dict[str, Any]:
    """What a quench will cost, and for each time what is expected of it. See ``Outlook``."""
    forecast = [
        {
            "time": time,
            "steps": point.steps,
            "two_qubit_gates": point.two_qubit_gates,
            "signal": float(outlook.signals[k]),
            "error": float(outlook.errors[k]),
            "noise_only": k in outlook.noise_only,
        }
        for k, (time, point) in enumerate(zip(quench.times, quench.series, strict=True))
    ]
    last = quench.series[-1]
    return {
        "qubits": len(last.active_qubits),
        "method": last.method,
        "order": last.order,
        "cost": {
            key: getattr(outlook, key) for key in ("jobs", "circuits", "shots", "device_seconds")
        },
        "forecast": forecast,
    }


def site_errors(result: QuenchResult) -> dict[str, float | None]:
    """RMS distances over every site's values at the reliable times. None where a control lacks."""

    def gathered(field: str) -> Array:
        tables = [getattr(result[name], field) for name in _OF_SITES if name in result]
        return np.hstack(tables)[result.reliable]

    def rms(differences: Array) -> float | None:
        known = differences[~np.isnan(differences)]
        return float(np.sqrt(np.mean(known**2))) if len(known) else None

    noiseless = gathered("noiseless")
    misses = gathered("values") - noiseless
    is_within = (np.abs(misses) <= 2 * gathered("errors") + _ROUNDING)[~np.isnan(misses)]
    return {
        "noise": rms(misses),
        "uncorrected": rms(gathered("raw") - noiseless),
        "within_two_errors": float(is_within.mean()) if len(is_within) else None,
        "trotter": rms(noiseless - gathered("exact")),
    }

"""The figures that ``qiskit-tt evolve`` prints."""

from collections.abc import Sequence
from typing import Any

from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.synthesis import LieTrotter, SuzukiTrotter

from qiskit_tt_mappers import TernaryTreeMapper
from qiskit_tt_mappers.algebra.majoranas import Operator, count_modes
from qiskit_tt_mappers.devices.targets import Device, working_target
from qiskit_tt_workflows.reports.figures import sizes
from transpiler_passes.evolved import CompiledEvolution
from transpiler_passes.qiskit_io.native import check_fit
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates

MAX_BASELINE_WEIGHT = 40_000
"""The most Pauli letters that go to level 3: some ten seconds. Longer formulas get fewer steps."""


def jordan_wigner_evolution(
    hamiltonian: Operator, occupied: Sequence[int], compiled: CompiledEvolution, device: Device
) -> tuple[QuantumCircuit, int] | None:
    """Qiskit's own formula of the same order and step, at level 3, and its number of steps.

    It is the shorter of two orders of the terms: in layers that can run side by side, and the one
    that Qiskit prefers. There is none if even one step is too long.
    """
    mapper, size, order = (
        TernaryTreeMapper("jordan_wigner"),
        count_modes(hamiltonian),
        compiled.order,
    )
    image = mapper.map(hamiltonian).sort()
    ends = [(min(q, default=0), max(q, default=0)) for _, q, _ in image.to_sparse_list()]
    layers = [(b - a, a % (2 * (b - a) or 1), a) for a, b in ends]
    image = image[sorted(range(len(ends)), key=layers.__getitem__)]
    image.coeffs = image.coeffs.real
    letters = int((image.paulis.x | image.paulis.z).sum())
    passes = 1 if order == 1 else 2 * 5 ** (order // 2 - 1)
    if not (steps := min(compiled.steps, MAX_BASELINE_WEIGHT // max(1, letters * passes))):
        return None
    target, results = working_target(device), []
    for keep in (True, False):
        options = {"reps": steps, "preserve_order": keep}
        formula = LieTrotter(**options) if order == 1 else SuzukiTrotter(order, **options)
        circuit, time = mapper.prepare(occupied, size), compiled.time * steps / compiled.steps
        circuit.append(PauliEvolutionGate(image, time, synthesis=formula), circuit.qubits)
        results.append(transpile(circuit, target=target, optimization_level=3, seed_transpiler=0))
    best = min(results, key=count_two_qubit_gates)
    check_fit(best, target)
    return best, steps


def evolution_report(
    hamiltonian: Operator, compiled: CompiledEvolution, device: Device, *, compare: bool = True
) -> dict[str, Any]:
    """The circuit's size, beside that of each method that was tried and of the baseline."""
    occupied = compiled.ansatz.occupied
    theirs = jordan_wigner_evolution(hamiltonian, occupied, compiled, device) if compare else None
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
        "baseline": theirs and {"steps": theirs[1], **sizes(theirs[0])},
    }

"""The figures that the command prints."""

from typing import Any

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import SparsePauliOp
from qiskit_nature.second_q.operators import FermionicOp
from qiskit_nature.second_q.problems import ElectronicStructureProblem

from qiskit_tt_mappers import (
    BonsaiMapper,
    CliffordAnnealedMapper,
    FermionicAnsatz,
    SierpinskiMapper,
    TernaryTree,
    TernaryTreeMapper,
)
from qiskit_tt_mappers.ansatz.angles import is_zero
from qiskit_tt_mappers.ansatz.gates import FermionicEvolutionGate
from qiskit_tt_mappers.chemistry.energies import fci_energy, hartree_fock_energy
from qiskit_tt_mappers.chemistry.integrals import total_hamiltonian as total_hamiltonian
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.targets import Device, working_target
from qiskit_tt_mappers.mappers.encoding import EncodingMapper
from qiskit_tt_mappers.progress import Progress
from transpiler_passes import CompiledAnsatz
from transpiler_passes.qiskit_io.native import check_fit
from transpiler_passes.qiskit_io.simulation import expectation_value
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates, two_qubit_depth, used_qubits
from transpiler_passes.steps.rotations import live_generators, mapped_rotations

_LETTER_SECONDS = 7e-4
"""What Qiskit's level 3 takes for each letter of a Pauli string, on heavy-hex."""


def jordan_wigner_circuit(ansatz: FermionicAnsatz) -> QuantumCircuit:
    """The ansatz as X gates and ``PauliEvolutionGate``s, without its zero angles."""
    circuit = TernaryTreeMapper("jordan_wigner").prepare(ansatz.occupied, ansatz.num_modes)
    for terms, angle in zip(ansatz.terms, ansatz.angles, strict=True):
        if not is_zero(angle):
            gate = FermionicEvolutionGate(ansatz.num_modes, terms, angle)
            circuit.append(gate.pauli_evolution(), circuit.qubits)
    return circuit


def baseline(ansatz: FermionicAnsatz, device: Device, seeds: range = range(1)) -> QuantumCircuit:
    """Jordan-Wigner through Qiskit's level 3: the best of some seeds."""
    target, circuit = working_target(device), jordan_wigner_circuit(ansatz)
    results = (
        transpile(circuit, target=target, optimization_level=3, seed_transpiler=s) for s in seeds
    )
    best = min(results, key=count_two_qubit_gates)
    check_fit(best, target)
    return best


def sizes(circuit: QuantumCircuit) -> dict[str, int]:
    """The qubits with a gate, the two-qubit gates, and the two depths."""
    return {
        "qubits": len(used_qubits(circuit)),
        "two_qubit_gates": count_two_qubit_gates(circuit),
        "two_qubit_depth": two_qubit_depth(circuit),
        "depth": circuit.depth(),
    }


def circuit_report(compiled: CompiledAnsatz) -> dict[str, Any]:
    """What is known as soon as a circuit is compiled."""
    ansatz = compiled.ansatz
    return {
        "modes": ansatz.num_modes,
        "electrons": len(ansatz.occupied),
        "generators": sum(not is_zero(angle) for angle in ansatz.angles),
        "method": compiled.method,
        "circuit": sizes(compiled.circuit),
    }


def baseline_seconds(ansatz: FermionicAnsatz) -> float:
    """About how long ``baseline`` takes. It is a model, and reads no clock."""
    jordan_wigner = TernaryTree.jordan_wigner(ansatz.num_modes).encoding()
    rotations = mapped_rotations(live_generators(ansatz), jordan_wigner)
    return _LETTER_SECONDS * sum(rotation.string.support.bit_count() for rotation in rotations)


def baseline_report(
    ansatz: FermionicAnsatz, device: Device, *, max_seconds: float
) -> dict[str, Any]:
    """The size of ``baseline``, or None with a note that says why it was not built."""
    if ansatz.num_modes > len(DeviceGraph.of(device).working):
        note = f"Jordan-Wigner needs {ansatz.num_modes} qubits, and the device has fewer."
        return {"baseline": None, "baseline_note": note}
    seconds = baseline_seconds(ansatz)
    if seconds > max_seconds:
        note = f"that would take about {seconds:,.0f} s. Add --baseline to wait for it."
        return {"baseline": None, "baseline_note": note}
    with Progress("Comparing with Qiskit"):
        return {"baseline": sizes(baseline(ansatz, device)), "baseline_note": None}


def energy_report(
    problem: ElectronicStructureProblem, compiled: CompiledAnsatz, observable: SparsePauliOp
) -> dict[str, float | None]:
    """The circuit's total energy, by its ``observable``, beside the references in reach."""
    with Progress("Simulating the circuit"):
        energy = expectation_value(compiled.circuit, observable)
    with Progress("Solving FCI"):
        exact = fci_energy(problem)
    return {"hartree_fock": hartree_fock_energy(problem), "circuit": energy, "fci": exact}


def all_mappers(
    hamiltonian: FermionicOp, device: Device, *, anneal: bool = True, **search: Any
) -> dict[str, EncodingMapper]:
    """Each kind of mapper for a Hamiltonian, by name. ``search`` goes to the annealed one."""
    mappers: dict[str, EncodingMapper] = {
        name: TernaryTreeMapper(name) for name in ("jordan_wigner", "parity", "bravyi_kitaev")
    }
    mappers |= {
        "ternary_tree": TernaryTreeMapper(),
        "sierpinski": SierpinskiMapper(),
        "bonsai": BonsaiMapper(device),
    }
    if anneal:
        mappers["clifford_annealed"] = CliffordAnnealedMapper(hamiltonian, **search)
    return mappers


def weights(operator: SparsePauliOp) -> dict[str, float]:
    """The number of Pauli strings, and their total, mean and largest weight."""
    each = np.count_nonzero(operator.paulis.x | operator.paulis.z, axis=1)
    return {
        "terms": len(each),
        "total_weight": int(each.sum()),
        "mean_weight": float(each.mean()),
        "max_weight": int(each.max()),
    }

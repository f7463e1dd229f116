"""Circuits as Nature, Qiskit and OpenQASM files hand them over: ``python -m benchmarks.nature``.

Each result is simulated against its input before its gates are counted.
"""

import warnings

import numpy as np
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit.library import (
    PauliEvolutionGate,
    efficient_su2,
    evolved_operator_ansatz,
    qaoa_ansatz,
    quantum_volume,
)
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import synth_qft_full
from qiskit.synthesis.arithmetic import adder_ripple_c04
from qiskit_ibm_runtime.fake_provider import FakeFez
from qiskit_nature.second_q.circuit.library import UCCSD, HartreeFock
from qiskit_nature.second_q.mappers import JordanWignerMapper

from benchmarks.block_check import Mismatch
from benchmarks.checks import is_right, random_product, state_of
from benchmarks.rotation_check import check_rotations
from benchmarks.tables import chosen, cpu_timed, header, row
from qiskit_tt_cli.warm_up import warm_up
from qiskit_tt_mappers import BonsaiMapper, FermionicAnsatz
from transpiler_passes import compile_ansatz, generate_pass_manager
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates

SEED = 1
EFFORT = 0.1
QUICK = 0.03
PLAIN_GATES = ["cx", "rz", "h", "sx", "sxdg", "x"]


def bound(circuit):
    values = np.random.default_rng(0).normal(0, 0.3, circuit.num_parameters)
    return circuit.assign_parameters(values)


def checked_gates(result, given, device, *, from_zero=False):
    """The two-qubit gates of a result that takes a state where its input does."""
    start = QuantumCircuit(given.num_qubits) if from_zero else random_product(given.num_qubits)
    plain = transpile(bound(given), basis_gates=["cx", "u"], optimization_level=0)
    wanted = state_of(start.compose(plain)).data
    assert is_right(bound(result), device, start, wanted)
    return count_two_qubit_gates(result)


def through_qasm(circuit):
    plain = transpile(bound(circuit), basis_gates=PLAIN_GATES, optimization_level=1)
    return qasm2.loads(qasm2.dumps(plain), custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)


def level_3(circuit, device):
    return transpile(
        circuit, device, optimization_level=3, seed_transpiler=SEED, qubits_initially_zero=False
    )


def ours(circuit, device, effort=EFFORT, **options):
    return generate_pass_manager(device, SEED, effort=effort, n_jobs=1, **options).run(circuit)


def uccsd(device):
    header(
        "UCCSD with four electrons, two-qubit gates on FakeFez",
        *("Orbitals, mapper", "Level 3", "Pass manager", "Plugin", "Flattened", "OpenQASM"),
        *("From zero", "compile_ansatz"),
    )
    for orbitals in (4, 6):
        for name, mapper in (
            ("Jordan-Wigner", JordanWignerMapper()),
            ("Bonsai", BonsaiMapper(device)),
        ):
            shape = (orbitals, (2, 2), mapper)
            given = UCCSD(*shape, initial_state=HartreeFock(*shape))
            flat = given.initial_state.compose(evolved_operator_ansatz(given.operators))
            read = through_qasm(given)
            plugin = transpile(
                given,
                device,
                optimization_level=1,
                init_method="frame",
                layout_method="frame",
                seed_transpiler=SEED,
            )
            state = ours(given, device, qubits_initially_zero=True)
            ansatz = FermionicAnsatz.from_circuit(given)
            own_mapping = compile_ansatz(ansatz, device, seed=SEED, effort=EFFORT, n_jobs=1)
            own_mapping.verify(device)
            row(
                f"{orbitals}, {name}",
                checked_gates(level_3(given, device), given, device),
                checked_gates(ours(given, device), given, device),
                checked_gates(plugin, given, device),
                checked_gates(ours(flat, device), flat, device),
                checked_gates(ours(read, device), read, device),
                checked_gates(state, given, device, from_zero=True),
                own_mapping.two_qubit_gates,
            )


def ring_operator(sites):
    terms = [(s, [k, (k + 1) % sites], 0.3) for k in range(sites) for s in ("XX", "YY", "ZZ")]
    return SparsePauliOp.from_sparse_list(terms, sites)


def other_circuits():
    edges = np.random.default_rng(0).permutation([(a, b) for a in range(10) for b in range(a)])
    cut = SparsePauliOp.from_sparse_list([("ZZ", pair, 1.0) for pair in edges[:18].tolist()], 10)
    shape = (4, (2, 2), JordanWignerMapper())
    return {
        "QFT, 10 qubits": synth_qft_full(10),
        "Adder, 10 qubits": adder_ripple_c04(4, kind="half"),
        "Random gates, 10 qubits": random_circuit(10, 20, max_operands=2, seed=1),
        "Quantum volume, 8 qubits": quantum_volume(8, seed=1),
        "Hardware-efficient, 12 qubits": efficient_su2(12, reps=3),
        "QAOA, 10 qubits": qaoa_ansatz(cut, reps=2),
        "UCCSD, 8 qubits": UCCSD(*shape, initial_state=HartreeFock(*shape)),
    }


def others(device):
    header(
        f"Any circuit on FakeFez, at effort {QUICK}",
        *("Circuit", "Level 3", "Pass manager", "CPU time over level 3's"),
    )
    circuits = other_circuits()
    warm_up()
    for name, given in circuits.items():
        theirs, their_time = cpu_timed(level_3, given, device)
        result, our_time = cpu_timed(ours, given, device, QUICK)
        gates = [checked_gates(circuit, given, device) for circuit in (theirs, result)]
        row(name, *gates, f"{our_time / their_time:.1f}")
    for sites in (48, 70):
        given = QuantumCircuit(sites)
        given.append(PauliEvolutionGate(ring_operator(sites), 0.4), given.qubits)
        theirs, their_time = cpu_timed(level_3, given, device)
        result, our_time = cpu_timed(ours, given, device, QUICK)
        gates = [proved_gates(circuit, ring_operator(sites), 0.4) for circuit in (theirs, result)]
        row(f"Heisenberg ring, {sites} qubits", *gates, f"{our_time / their_time:.1f}")


def proved_gates(circuit, operator, duration):
    try:
        check_rotations(circuit, operator, duration)
    except Mismatch:
        return "unproved"
    return count_two_qubit_gates(circuit)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    tables = {"uccsd": uccsd, "others": others}
    for table in chosen(tables):
        tables[table](FakeFez())

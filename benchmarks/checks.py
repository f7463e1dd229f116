"""Independent checks, by simulation, that every reported circuit passes."""

from functools import cache

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import SparsePauliOp, Statevector
from qiskit_aer import AerSimulator
from qiskit_nature.second_q.circuit.library import UCCSD, HartreeFock
from qiskit_nature.second_q.mappers import JordanWignerMapper

from benchmarks import cases
from qiskit_tt_mappers.devices.targets import working_target
from transpiler_passes.qiskit_io.native import check_fit
from transpiler_passes.qiskit_io.simulation import restrict_circuit, restrict_observable
from transpiler_passes.qiskit_io.sizes import used_qubits


def state_of(circuit):
    circuit = circuit.copy()
    circuit.save_statevector()
    return Statevector(AerSimulator(method="statevector").run(circuit).result().get_statevector())


def energy(circuit, observable):
    qubits = used_qubits(circuit, observable)
    state = state_of(restrict_circuit(circuit, qubits))
    return state.expectation_value(restrict_observable(observable, qubits)).real


def evolve(vector, rotations):
    """Applies exp(−i·angle·P) for each (P as a one-term SparsePauliOp, angle)."""
    for pauli, angle in rotations:
        vector = np.cos(angle) * vector - 1j * np.sin(angle) * (
            pauli.to_matrix(sparse=True) @ vector
        )
    return vector


def random_product(size):
    circuit = QuantumCircuit(size)
    for qubit, angles in enumerate(np.random.default_rng(0).uniform(0, 3, (size, 3))):
        circuit.u(*angles, qubit)
    return circuit


def is_right(circuit, device, start, wanted):
    """Whether a laid-out circuit fits, and takes the state of ``start`` to ``wanted``."""
    check_fit(circuit, working_target(device))
    first, last = circuit.layout.initial_index_layout(True), circuit.layout.final_index_layout()
    whole = circuit.compose(start, first, front=True)
    qubits = [*last, *(qubit for qubit in used_qubits(whole) if qubit not in last)]
    made = state_of(restrict_circuit(whole, qubits)).data[: len(wanted)]
    return abs(np.vdot(wanted, made)) > 1 - 1e-7


@cache
def expected_energy(name):
    """The recorded energy, or for UCCSD a simulation under Nature's own Jordan-Wigner mapper."""
    if name in cases.ADAPT:
        return cases.adapt_record(name)["energy"]
    problem, mapper = cases.problem(cases.molecule_of(name)), JordanWignerMapper()
    shape = (problem.num_spatial_orbitals, problem.num_particles, mapper)
    vector = Statevector(HartreeFock(*shape)).data
    for generator, angle in zip(UCCSD(*shape).operators, cases.angles(name), strict=True):
        vector = evolve(
            vector, [(SparsePauliOp(s), w.real * angle) for s, w in generator.to_list()]
        )
    return Statevector(vector).expectation_value(mapper.map(problem.hamiltonian.second_q_op())).real

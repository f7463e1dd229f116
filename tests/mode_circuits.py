"""Random fermionic circuits, and their states by Nature's Jordan-Wigner and Qiskit's simulator."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import XXPlusYYGate
from qiskit.primitives import BitArray
from qiskit.quantum_info import Statevector
from qiskit.transpiler import CouplingMap
from qiskit_nature.second_q.operators import FermionicOp
from scipy.linalg import expm, logm
from scipy.stats import unitary_group

from qiskit_tt_mappers.algebra.hermitian import terms_to_operator
from qiskit_tt_mappers.ansatz.operations import Interaction, ModeCircuit, OrbitalRotation
from tests.helpers import expectation, jw, jw_state, random_hermitian
from transpiler_passes.qiskit_io.simulation import restrict_circuit

QUICK = {"seed": 1, "effort": 0.01, "n_jobs": 1}
HEAVY_HEX = CouplingMap.from_heavy_hex(3)
GRID = CouplingMap.from_grid(3, 4)


def random_unitary(random, size):
    if size == 1:
        return np.exp(1j * random.normal(size=(1, 1)))
    return unitary_group.rvs(size, random_state=random)


def near_identity(random, size, scale):
    generator = random.normal(size=(size, size))
    return expm(scale * (generator - generator.T)).astype(complex)


def random_mode_circuit(random, sizes=(3, 3), layers=2, interactions=2):
    """Dense rotations of each species, with a few interactions between any modes."""
    total = sum(sizes)
    species = np.split(np.arange(total), np.cumsum(sizes)[:-1])
    operations = []
    for layer in range(layers + 1):
        for modes in species:
            matrix = random_unitary(random, len(modes))
            operations.append(OrbitalRotation(tuple(modes.tolist()), matrix))
        for _ in range(interactions if layer < layers else 0):
            first, second = random.permutation(total)[:2].tolist()
            operations.append(Interaction(first, second, random.normal()))
    occupied = tuple(np.flatnonzero(random.random(total) < 0.5).tolist())
    return ModeCircuit(total, occupied, operations)


def state_of(circuit):
    """A ``ModeCircuit``'s state, with each operation as the exponential of its own operator."""
    generators = []
    angles = []
    for operation in circuit.operations:
        if isinstance(operation, Interaction):
            a, b, angle = operation
            generators.append(FermionicOp({f"+_{a} -_{a} +_{b} -_{b}": 1.0}, circuit.num_modes))
            angles.append(-angle)
        elif isinstance(operation, OrbitalRotation):
            hopping = 1j * logm(operation.matrix)
            places = list(enumerate(operation.modes))
            terms = {f"+_{p} -_{q}": hopping[i, j] for i, p in places for j, q in places}
            generators.append(FermionicOp(terms, circuit.num_modes))
            angles.append(1.0)
        else:
            generators.append(terms_to_operator(operation.terms, circuit.num_modes))
            angles.append(operation.angle)
    return jw_state(circuit.num_modes, circuit.occupied, generators, angles).data


def ansatz_state(ansatz):
    return jw_state(ansatz.num_modes, ansatz.occupied, ansatz.generators, ansatz.angles).data


def distance(first, second):
    """‖ψ − ψ′‖ at the best phase."""
    first, second = np.asarray(first), np.asarray(second)
    return np.linalg.norm(first - second * np.exp(1j * np.angle(np.vdot(second, first))))


def random_plain_circuit(random, size=6, length=25, gaps=()):
    """Qiskit's own gates. No particle crosses from a mode in ``gaps`` to the next."""
    circuit = QuantumCircuit(size)
    for qubit in random.permutation(size)[: size // 2]:
        circuit.x(qubit)
    for kind in random.integers(7, size=length):
        a, b = random.permutation(size)[:2].tolist()
        angle = random.normal()
        if kind < 2:
            (circuit.p, circuit.rz)[kind](angle, a)
        elif kind < 4:
            (circuit.cp, circuit.rzz)[kind - 2](angle, a, b)
        elif (low := min(a, b)) not in gaps:
            pair = random.permutation([low, low + 1]).tolist()
            circuit.append(XXPlusYYGate(2 * angle, random.normal()), pair)
    return circuit


def decoded_probabilities(compiled):
    """The exact distribution of ``decode`` on the readings of ``measured()``."""
    measured = compiled.measured()
    read = [measured.find_bit(g.qubits[0]).index for g in measured.data if g.name == "measure"]
    qubits = read + [qubit for qubit in compiled.active_qubits if qubit not in read]
    state = Statevector(restrict_circuit(compiled.circuit, qubits))
    chances = state.probabilities(range(len(read)))
    readings = BitArray.from_samples(range(len(chances)), num_bits=len(read))
    decoded = [int(bits, 2) for bits in compiled.decode(readings).get_bitstrings()]
    return np.bincount(decoded, chances, minlength=2**compiled.ansatz.num_modes)


def assert_makes(compiled, state, device):
    """The gates give the Jordan-Wigner state's bit strings, and its value of a random operator."""
    compiled.verify(device)
    state = Statevector(state)
    assert np.allclose(decoded_probabilities(compiled), state.probabilities(), atol=1e-9, rtol=0)
    size = state.num_qubits
    operator = random_hermitian(np.random.default_rng(size), size, terms=60, lengths=(2, 4))
    made = expectation(compiled.circuit, compiled.observable(operator))
    assert abs(made - state.expectation_value(jw(operator, size))) < 1e-8


def register_probabilities(circuit):
    """The exact distribution of a circuit's classical bits, all of which are measured last."""
    read = {
        circuit.find_bit(gate.clbits[0]).index: circuit.find_bit(gate.qubits[0]).index
        for gate in circuit.data
        if gate.name == "measure"
    }
    qubits = [read[clbit] for clbit in range(circuit.num_clbits)]
    gates = QuantumCircuit(circuit.num_qubits)
    for gate in circuit.data:
        if gate.name not in ("measure", "barrier"):
            gates.append(gate.operation, [circuit.find_bit(q).index for q in gate.qubits])
    busy = {gates.find_bit(qubit).index for gate in gates.data for qubit in gate.qubits}
    state = Statevector(restrict_circuit(gates, qubits + sorted(busy - set(qubits))))
    return state.probabilities(range(len(qubits)))

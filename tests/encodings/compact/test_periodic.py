"""Rings, cylinders and tori, against Nature's Jordan-Wigner."""

from itertools import combinations

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.primitives import BitArray
from qiskit.quantum_info import Clifford, PauliList, StabilizerState, Statevector
from qiskit_nature.second_q.hamiltonians import FermiHubbardModel
from qiskit_nature.second_q.operators import FermionicOp
from scipy.sparse.linalg import expm_multiply

from qiskit_tt_mappers import CompactMapper, get_device, load_mapper
from tests.encodings.compact.lattices import hexagonal_torus, ring, square
from tests.helpers import expectation, jw, random_hermitian
from transpiler_passes import trotter_circuit

LATTICES = {
    "ring 5": ring(5),
    "ring 6": ring(6),
    "ring across": square(1, 5, "op"),
    "cylinder 4x2": square(4, 2, "po"),
    "cylinder 3x4": square(3, 4, "op"),
    "cylinder 6x2": square(6, 2, "po"),
    "torus 4x4": square(4, 4, "pp"),
    "hexagonal 3x2": hexagonal_torus(3, 2),
    "hexagonal 2x4": hexagonal_torus(2, 4),
}


def hopping(lattice, random):
    """Unequal complex hopping, so that a wrong flux through any loop moves the spectrum."""
    edges = [(a, b) for a, b, _ in lattice.weighted_edge_list if a != b]
    terms = {f"+_{a} -_{b}": complex(*random.normal(size=2)) for a, b in edges}
    operator = FermionicOp(terms, lattice.num_nodes)
    return operator + operator.adjoint()


def spectrum_among(operator, circuits):
    """The spectrum on the span of stabilizer states that differ in signs, with no state vector."""
    frame = Clifford(circuits[0])
    states = [Clifford(circuit).compose(frame.adjoint()) for circuit in circuits]
    readings = np.array(
        [[bit == "1" for bit in StabilizerState(s).measure()[0][::-1]] for s in states]
    )
    assert not any(state.stab_x.any() for state in states)
    index = {row.tobytes(): k for k, row in enumerate(readings)}
    matrix = np.zeros((len(states), len(states)), complex)
    for pauli, weight in zip(operator.paulis.evolve(frame), operator.coeffs, strict=True):
        phase = weight * (-1j) ** pauli.phase * 1j ** np.sum(pauli.x & pauli.z)
        for column, sign in enumerate((-1) ** (readings & pauli.z).sum(axis=1)):
            if (row := index.get((readings[column] ^ pauli.x).tobytes())) is not None:
                matrix[row, column] += phase * sign
    return np.linalg.eigvalsh(matrix)


def filled_circuit(modes, size):
    circuit = QuantumCircuit(size)
    for mode in modes:
        circuit.x(mode)
    return circuit


@pytest.mark.parametrize("even", [False, True])
@pytest.mark.parametrize("name", LATTICES)
def test_the_spectrum_of_few_particles_is_jordan_wigners(name, even):
    lattice, random = LATTICES[name], np.random.default_rng(1)
    mapper, size = (
        load_mapper(CompactMapper(lattice, even_sector=even).to_dict()),
        lattice.num_nodes,
    )
    others = random_hermitian(random, size, 5, (2, 4) if even else (1, 2, 3))
    operator = hopping(lattice, random) + others
    fillings = [f for k in ((0, 2) if even else (0, 1, 2)) for f in combinations(range(size), k)]
    image = mapper.map(operator)
    assert all(image.paulis.commutes(s.paulis[0]).all() for s in mapper.stabilizers)
    assert mapper.num_qubits - len(mapper.stabilizers) == size - even
    assert mapper.case == ("II" if even else "I")
    ours = spectrum_among(image, [mapper.prepare(f, size) for f in fillings])
    theirs = spectrum_among(jw(operator, size), [filled_circuit(f, size) for f in fillings])
    assert np.allclose(ours, theirs)


@pytest.mark.parametrize(
    ("lattice", "heavier"),
    [(ring(9), 0), (square(6, 5, "po"), 0), (square(6, 8, "pp"), 2), (hexagonal_torus(3, 4), 1)],
)
def test_edges_keep_weight_three_but_for_those_at_a_toruss_parity_qubit(lattice, heavier):
    edges = [(a, b) for a, b, _ in lattice.weighted_edge_list if a != b]
    for even in (False, True):
        mapper = CompactMapper(lattice, even_sector=even)
        paulis = PauliList([mapper.edge_operator(*edge).paulis[0] for edge in edges])
        weights = (paulis.x | paulis.z).sum(axis=1)
        assert sorted(weights[weights > 3]) == [4] * heavier * (not even)
        ends = [set(edge) for edge in edges]
        for pauli, own in zip(paulis, ends, strict=True):
            assert paulis.anticommutes(pauli).tolist() == [len(own & other) == 1 for other in ends]


@pytest.mark.parametrize("even", [False, True])
@pytest.mark.parametrize("name", ["ring 5", "cylinder 3x4", "torus 4x4", "hexagonal 2x4"])
def test_samples_decode_and_a_flipped_qubit_is_caught(name, even):
    mapper = CompactMapper(LATTICES[name], True, even_sector=even)
    filled = [0, 3, 4, 7] if even else [0, 3, 4]

    def kept(checks, flips):
        circuit = mapper.prepare(filled, mapper.num_modes)
        circuit.compose(filled_circuit(flips, mapper.num_qubits), inplace=True)
        circuit.compose(mapper.measurement(checks).remove_final_measurements(False), inplace=True)
        (state := StabilizerState(circuit)).seed(0)
        samples = BitArray.from_samples(state.sample_memory(3), mapper.num_qubits)
        return mapper.postselect(samples, checks)

    for checks in ("all", "first_half", "second_half"):
        decoded = mapper.decode(kept(checks, []), mapper.num_modes)
        assert decoded.get_int_counts() == {sum(1 << mode for mode in filled): 3}
    assert kept("all", [5]).num_shots == 0


@pytest.mark.parametrize(
    ("lattice", "spinful", "device"),
    [(ring(3), True, None), (ring(5), False, "line:6"), (square(4, 2, "po"), False, "grid:3x4")],
)
def test_trotter_circuits_follow_the_exact_dynamics(lattice, spinful, device):
    mapper, filled = CompactMapper(lattice, spinful), [0, 1, 3]
    size, random = mapper.num_modes, np.random.default_rng(2)
    operator = FermiHubbardModel(lattice, 3).second_q_op() if spinful else hopping(lattice, random)
    circuit = trotter_circuit(
        operator, mapper, 0.4, 6, 2, device and get_device(device), occupied=filled, effort=0.02
    )
    start = Statevector(filled_circuit(filled, size)).data
    exact = Statevector(expm_multiply(-0.4j * jw(operator, size).to_matrix(sparse=True), start))
    for mode in (0, 2, size - 1):
        image = mapper.vertex_operator(mode).apply_layout(circuit.layout)
        wanted = 1 - 2 * exact.probabilities([mode])[1]
        assert expectation(circuit, image) == pytest.approx(wanted, abs=0.01)


@pytest.mark.parametrize("name", ["torus 4x4", "hexagonal 2x4"])
def test_a_trotter_step_on_a_torus_moves_one_particle_as_it_should(name):
    """At this time every gate is a Clifford, and a hop exchanges its two modes."""
    lattice, size = LATTICES[name], 16
    mapper = CompactMapper(lattice)
    for a, b, _ in lattice.weighted_edge_list:
        if a != b:
            hop = FermionicOp({f"+_{a} -_{b}": 1, f"+_{b} -_{a}": 1}, size)
            circuit = trotter_circuit(hop, mapper, np.pi / 2, occupied=[a])
            assert StabilizerState(circuit).equiv(StabilizerState(mapper.prepare([b], size)))


def test_the_depth_of_a_step_on_a_torus_does_not_grow():
    def depth(side):
        lattice = square(side, side, "pp")
        step = trotter_circuit(
            FermiHubbardModel(lattice, 4).second_q_op(), CompactMapper(lattice, True), 0.1
        )
        return step.depth(lambda gate: len(gate.qubits) == 2)

    assert depth(8) <= depth(4) < 30

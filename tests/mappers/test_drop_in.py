"""Every n-qubit mapper in the place of Nature's JordanWignerMapper."""

import json
import tracemalloc

import numpy as np
import pytest
from qiskit.circuit import Parameter
from qiskit.primitives import BitArray, StatevectorEstimator, StatevectorSampler
from qiskit.quantum_info import SparsePauliOp, Statevector
from qiskit_algorithms import VQE, NumPyMinimumEigensolver
from qiskit_algorithms.optimizers import SLSQP
from qiskit_nature.second_q.algorithms import QEOM, GroundStateEigensolver
from qiskit_nature.second_q.circuit.library import UCCSD, HartreeFock
from qiskit_nature.second_q.hamiltonians import FermiHubbardModel
from qiskit_nature.second_q.hamiltonians.lattices import LineLattice
from qiskit_nature.second_q.mappers import InterleavedQubitMapper, QubitMapper
from qiskit_nature.second_q.operators import FermionicOp, MajoranaOp
from qiskit_nature.second_q.problems import LatticeModelProblem

import qiskit_tt_mappers as tt
from tests.helpers import (
    WORKLOADS,
    as_fermionic,
    is_zero,
    jw,
    molecule,
    random_operator,
    random_tree,
    spectrum,
)

BUILDERS = {
    "balanced": tt.TernaryTreeMapper,
    "tree": lambda: tt.TernaryTreeMapper(random_tree(np.random.default_rng(3), 4)),
    "bonsai": lambda: tt.BonsaiMapper(tt.eagle_coupling_map()),
    "sierpinski": tt.SierpinskiMapper,
    "linear": lambda: tt.LinearMapper([[0, 1, 1, 0], [1, 1, 0, 0], [0, 0, 1, 1], [1, 1, 1, 0]]),
    "annealed": lambda: tt.CliffordAnnealedMapper(molecule()[0].hamiltonian.second_q_op(), seed=1),
}
SIZED = ["balanced", "bonsai", "sierpinski"]


@pytest.fixture(params=BUILDERS)
def mapper(request):
    return BUILDERS[request.param]()


def vqe(problem, mapper):
    shape = (problem.num_spatial_orbitals, problem.num_particles, mapper)
    ansatz = UCCSD(*shape, initial_state=HartreeFock(*shape))
    solver = VQE(
        StatevectorEstimator(), ansatz, SLSQP(), initial_point=np.zeros(ansatz.num_parameters)
    )
    return GroundStateEigensolver(mapper, solver)


def test_numpy_solver_finds_fci(mapper):
    problem, exact = molecule()
    assert isinstance(mapper, QubitMapper)
    result = GroundStateEigensolver(mapper, NumPyMinimumEigensolver()).solve(problem)
    assert result.total_energies[0] == pytest.approx(exact)


def test_vqe_and_qeom_find_the_two_electron_spectrum(mapper):
    problem, exact = molecule()
    matrix, states = jw(problem.hamiltonian.second_q_op(), 4).to_matrix(), [5, 6, 9, 10]
    result = QEOM(vqe(problem, mapper), StatevectorEstimator(), "sd").solve(problem)
    assert result.total_energies[0] == pytest.approx(exact, abs=1e-6)
    assert np.allclose(
        result.computed_energies, np.linalg.eigvalsh(matrix[np.ix_(states, states)]), atol=1e-3
    )


def test_tapered_h2(mapper):
    problem = molecule()[0]
    tapered = problem.get_tapered_mapper(mapper)
    image = tapered.map(problem.hamiltonian.second_q_op())
    energies = np.array(
        [
            Statevector(HartreeFock(2, (1, 1), tapered)).expectation_value(image).real,
            spectrum(image)[0],
        ]
    )
    assert image.num_qubits == 1
    assert energies + problem.nuclear_repulsion_energy == pytest.approx(
        [-1.1170, -1.1373], abs=1e-4
    )


def test_tapered_heh_plus_keeps_two_electrons(mapper):
    problem, exact = molecule("He 0 0 0; H 0 0 0.775", charge=1)
    result = vqe(problem, problem.get_tapered_mapper(mapper)).solve(problem)
    assert result.total_energies[0] == pytest.approx(exact, abs=1e-6)


def test_two_site_hubbard_in_both_spin_orders(mapper):
    exact, model = (1 - 17**0.5) / 2, FermiHubbardModel(LineLattice(2, edge_parameter=-1), 1.0)
    solved = GroundStateEigensolver(mapper, NumPyMinimumEigensolver()).solve(
        LatticeModelProblem(model)
    )
    assert solved.groundenergy == pytest.approx(exact)
    blocked = model.second_q_op().permute_indices([0, 2, 1, 3])
    for wrapped in (mapper, InterleavedQubitMapper(mapper)):
        values, vectors = np.linalg.eigh(wrapped.map(blocked).to_matrix())
        overlaps = abs(Statevector(HartreeFock(2, (1, 1), wrapped)).data @ vectors)
        assert values[overlaps > 1e-6].min() == pytest.approx(exact)


def test_the_map_is_a_homomorphism(mapper):
    random = np.random.default_rng(1)
    special = [FermionicOp(data, 4) for data in ({}, {"": 2.5}, {"+_1 +_1": 1, "-_2 +_2 -_2": 1j})]
    operators = [*special, *(random_operator(random, 4) for _ in range(3))]
    for a in operators:
        for b in operators:
            assert is_zero(mapper.map(a @ b) - mapper.map(a).dot(mapper.map(b)))


def test_symbolic_coefficients_and_majoranas(mapper):
    t = Parameter("t")
    operator = FermionicOp({"+_0 -_3": t, "+_3 -_0": 2 * t, "+_1": 1}, 4)
    bound = SparsePauliOp(
        mapper.map(operator).paulis,
        [
            complex(c.bind({t: 0.3})) if hasattr(c, "bind") else c
            for c in mapper.map(operator).coeffs
        ],
    )
    assert is_zero(bound - mapper.map(operator.assign_parameters({t: 0.3})))
    majoranas = MajoranaOp({"_5 _0 _3": 1j, "_7 _7 _2": 2, "": 1}, 8)
    assert is_zero(mapper.map(majoranas) - mapper.map(as_fermionic(majoranas, 4)))
    assert list(mapper.map({"a": operator, "b": majoranas})) == ["a", "b"]


def test_prepare_and_decode_agree_with_the_number_operators(mapper):
    circuit = mapper.prepare([1, 2], 4)
    numbers = [
        Statevector(circuit).expectation_value(mapper.map(FermionicOp({f"+_{j} -_{j}": 1}, 4)))
        for j in range(4)
    ]
    assert numbers == pytest.approx([0, 1, 1, 0])
    samples = (
        StatevectorSampler()
        .run([circuit.measure_all(inplace=False)], shots=5)
        .result()[0]
        .data.meas
    )
    assert mapper.decode(samples, 4).get_counts() == {"0110": 5}


def test_save_and_load(mapper, tmp_path):
    operator = random_operator(np.random.default_rng(2), 4)
    before = mapper.map(operator)
    mapper.save(tmp_path / "m.json")
    loaded = tt.load_mapper(tmp_path / "m.json")
    assert (
        loaded.map(operator) == before and repr(loaded) == repr(mapper) and "0x" not in repr(mapper)
    )


def test_bad_input_is_named(mapper):
    with pytest.raises(ValueError, match="mode 5"):
        mapper.map(FermionicOp({"+_5 -_5": 1}), register_length=4)
    with pytest.raises(ValueError, match="twice"):
        mapper.prepare([1, 1, 0, 0], 4)
    with pytest.raises(ValueError, match="3 bits"):
        mapper.decode(BitArray.from_samples(["010"], 3), 4)


@pytest.mark.parametrize("name", SIZED)
def test_register_length_sets_the_tree(name):
    mapper = BUILDERS[name]()
    wide = mapper.map(FermionicOp({"+_0 -_0": 1}), register_length=6)
    assert wide.num_qubits == 6 and wide == BUILDERS[name]().map(FermionicOp({"+_0 -_0": 1}, 6))


def test_two_trees_called_in_turn_keep_their_own():
    operator = FermionicOp({"+_0 -_3": 1}, 4)
    trees = [tt.TernaryTree.jordan_wigner(4), tt.TernaryTree.parity(4)]
    first, second = map(tt.TernaryTreeMapper, trees)
    turns = [first.map(operator), second.map(operator), first.map(operator)]
    assert (
        is_zero(turns[0] - jw(operator, 4))
        and turns[2] == turns[0]
        and not is_zero(turns[1] - turns[0])
    )


@pytest.mark.parametrize("name", SIZED)
def test_n2_631g_has_its_scf_energy_in_little_memory(name):
    mapper, problem = BUILDERS[name](), tt.read_fcidump(WORKLOADS / "n2_631g.fcidump")
    operator = problem.hamiltonian.second_q_op()
    mapper.map(FermionicOp({"+_0": 1}, 36))
    tracemalloc.start()
    image, state = mapper.map(operator), HartreeFock(18, (7, 7), mapper)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    flipped = [state.find_bit(gate.qubits[0]).index for gate in state.data]
    signs = (-1) ** image.paulis.z[:, flipped].sum(axis=1) * ~image.paulis.x.any(axis=1)
    assert signs @ image.coeffs == pytest.approx(
        json.loads((WORKLOADS / "molecules.json").read_text())["n2_631g"]["hf_energy"]
    )
    assert peak < 20 * (2 * image.paulis.x.nbytes + image.coeffs.nbytes)


@pytest.mark.parametrize("name", SIZED)
def test_the_parity_of_twelve_modes_is_one_string(name):
    parity = FermionicOp({"": 1}, 12)
    for mode in range(12):
        parity @= FermionicOp({"": 1, f"+_{mode} -_{mode}": -2}, 12)
    image = BUILDERS[name]().map(parity)
    assert image.coeffs.tolist() == [1] and not image.paulis.x.any()

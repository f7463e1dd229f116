import numpy as np
import pytest
from hypothesis import given, settings
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator, Statevector
from qiskit.transpiler import CouplingMap
from qiskit_nature.second_q.hamiltonians import FermiHubbardModel
from qiskit_nature.second_q.hamiltonians.lattices import HexagonalLattice, SquareLattice
from qiskit_nature.second_q.operators import FermionicOp
from scipy.linalg import expm

from benchmarks.lattice import model
from qiskit_tt_mappers import CompactMapper, get_device
from tests.helpers import expectation, fake, jw, random_hermitian, seeds
from transpiler_passes import trotter_circuit
from transpiler_passes.qiskit_io.native import check_fit
from transpiler_passes.qiskit_io.sizes import two_qubit_depth

T = Parameter("t")


def disordered(lattice):
    random, terms = np.random.default_rng(0), {}
    for a, b, _ in lattice.weighted_edge_list:
        terms[f"+_{a} -_{b}"] = complex(*random.normal(size=2))
        terms[f"+_{a} -_{a} +_{b} -_{b}"] = random.normal()
    operator = FermionicOp(terms, lattice.num_nodes)
    return operator + operator.adjoint()


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("lattice", [SquareLattice(2, 3), HexagonalLattice(1, 1)])
def test_steps_converge_at_their_order_with_the_global_phase(lattice, order):
    mapper = CompactMapper(lattice)
    hamiltonian = disordered(lattice) + random_hermitian(np.random.default_rng(1), 6, 3, (2, 4))
    exact = expm(-0.1j * mapper.map(hamiltonian).to_matrix())
    circuits = (trotter_circuit(hamiltonian, mapper, T, steps, order) for steps in (2, 4))
    errors = [np.linalg.norm(Operator(c.assign_parameters([0.1])).data - exact) for c in circuits]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.1)


@pytest.mark.parametrize(
    ("shape", "spinful", "device"),
    [
        ((3, 3), False, "Nighthawk"),
        ((3, 3), False, "Brisbane"),
        ((2, 2), True, "Nighthawk"),
        ((2, 2), True, "Fez"),
    ],
)
def test_device_circuits_follow_jordan_wigners_dynamics(shape, spinful, device):
    lattice, backend = SquareLattice(*shape, edge_parameter=-1), fake(device)
    hamiltonian = FermiHubbardModel(lattice, 4).second_q_op() if spinful else disordered(lattice)
    mapper = CompactMapper(lattice, spinful)
    size = mapper.num_modes
    circuit = trotter_circuit(
        hamiltonian, mapper, 0.15, 2, 2, backend, occupied=[0, 3, 5], effort=0.02
    )
    check_fit(circuit, backend.target)
    probe = random_hermitian(np.random.default_rng(2), size, 60, (2,))
    exact = Statevector(expm(-0.15j * jw(hamiltonian, size).to_matrix())[:, 0b101001].copy())
    made = expectation(circuit, mapper.map(probe).apply_layout(circuit.layout))
    assert made == pytest.approx(exact.expectation_value(jw(probe, size)), abs=0.1)
    assert expectation(circuit, mapper.penalty().apply_layout(circuit.layout)) == pytest.approx(
        0, abs=1e-9
    )
    plain = Statevector(trotter_circuit(hamiltonian, mapper, 0.15, 2, 2, occupied=[0, 3, 5]))
    assert made == pytest.approx(plain.expectation_value(mapper.map(probe)))


@pytest.mark.parametrize(("device", "bound"), [(None, 20), (CouplingMap.from_grid(19, 19), 32)])
def test_depth_does_not_grow_from_4_to_10(device, bound):
    depths = [
        two_qubit_depth(
            trotter_circuit(model(n, 1), CompactMapper(SquareLattice(n, n)), T, device=device)
        )
        for n in range(4, 11)
    ]
    assert max(depths) == depths[0] <= bound


def test_a_small_device_is_refused():
    with pytest.raises(ValueError, match="21 qubits"):
        trotter_circuit(
            model(4, 1), CompactMapper(SquareLattice(4, 4)), 1.0, device=get_device("line:20")
        )


@settings(max_examples=3)
@given(seeds)
def test_neither_the_units_nor_the_numbering_change_a_value(random):
    mapper, unit = CompactMapper(SquareLattice(2, 3)), 10 ** random.uniform(-30, 30)
    hamiltonian, probe = disordered(SquareLattice(2, 3)), random_hermitian(random, 6, 20, (2, 4))
    start = np.eye(64)[0b001001]
    due = Statevector(expm(-0.05j * jw(hamiltonian, 6).to_matrix()) @ start)
    modes = random.permutation(6).tolist()
    renumbered, filled = unit * hamiltonian.permute_indices(modes), [modes[0], modes[3]]
    circuit = trotter_circuit(renumbered, mapper, 0.05 / unit, 2, 2, occupied=filled)
    made = expectation(circuit, mapper.map(probe.permute_indices(modes)))
    assert made == pytest.approx(due.expectation_value(jw(probe, 6)), abs=0.01)


def test_an_effort_with_nothing_to_search_gives_a_warning():
    lattice = SquareLattice(2, 2)
    with pytest.warns(UserWarning, match="effort is ignored"):
        trotter_circuit(disordered(lattice), CompactMapper(lattice), 1.0, effort=2)

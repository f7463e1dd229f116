"""A circuit is read as the state that Qiskit's own simulation gives it, or is refused."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.quantum_info import Statevector
from qiskit.synthesis import LieTrotter, MatrixExponential, QDrift, SuzukiTrotter
from qiskit_nature.second_q.circuit.library import PUCCD, PUCCSD, SUCCD, UCC, UCCSD, HartreeFock
from qiskit_nature.second_q.hamiltonians.lattices import SquareLattice
from qiskit_nature.second_q.mappers import InterleavedQubitMapper, JordanWignerMapper, ParityMapper
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import CompactMapper, FermionicAnsatz, SierpinskiMapper, TernaryTreeMapper
from tests.helpers import jw, molecule, random_ansatz, random_hermitian

JW = JordanWignerMapper()


def uccsd(mapper=JW, kind=UCCSD, shape=(2, (1, 1)), start=True, **settings):
    circuit = kind(*shape, mapper, initial_state=HartreeFock(*shape, mapper) if start else None)
    for name, value in settings.items():
        setattr(circuit, name, value)
    return circuit


def bound(circuit, values):
    chosen = {p: values[p] for p in circuit.parameters}
    return Statevector(circuit.assign_parameters(chosen).decompose(reps=4))


def read_and_compare(circuit):
    """Compares amplitudes under Jordan-Wigner, and a random even operator under other mappers."""
    random, mapper = np.random.default_rng(0), circuit.qubit_mapper
    ansatz = FermionicAnsatz.from_circuit(circuit)
    values = dict(zip(circuit.parameters, random.normal(size=999), strict=False))
    ours, theirs = bound(ansatz.to_circuit(), values), bound(circuit, values)
    assert set(ansatz.parameters) == set(circuit.parameters)
    if mapper is JW:
        assert ours.equiv(theirs, atol=1e-10, rtol=0)
    else:
        probe = random_hermitian(random, ansatz.num_modes, 0)
        for generator in circuit.copy().excitation_ops():
            if mapper.map(generator) is not None:
                turned = 1j * generator @ number(random, ansatz.num_modes)
                probe += turned + turned.adjoint()
        expected = theirs.expectation_value(mapper.map(probe))
        assert abs(expected) > 1e-3
        assert ours.expectation_value(jw(probe, ansatz.num_modes)) == pytest.approx(expected)
    return ansatz


def number(random, size):
    return FermionicOp({f"+_{j} -_{j}": random.normal() for j in range(size)}, size)


def assigned(circuit, change):
    return circuit.assign_parameters(change(list(circuit.parameters)))


def with_gates(circuit, add, front=False):
    extra = QuantumCircuit(circuit.num_qubits)
    add(extra)
    return circuit.compose(extra, front=front)


def starting_with(add, flatten):
    start = QuantumCircuit(4)
    add(start)
    return uccsd(initial_state=start, flatten=flatten)


class Reversed(UCCSD):
    def _evolve_operator(self, operator, time):
        return super()._evolve_operator(operator, -time)


READ = {
    "as built": lambda f: uccsd(flatten=f),
    "state in front": lambda f: uccsd(start=False, flatten=f).compose(
        HartreeFock(2, (1, 1), JW), front=True
    ),
    "scaled": lambda f: assigned(uccsd(flatten=f), lambda p: [2 * p[0], p[1] - 0.3, p[2] + p[0]]),
    "permuted": lambda f: assigned(uccsd(flatten=f), lambda p: p[::-1]),
    "shared": lambda f: assigned(uccsd(flatten=f), lambda p: [Parameter("a")] * 3),
    "bound": lambda f: uccsd(flatten=f).assign_parameters([np.pi / 2, 0, 2e-9]),
    "reps": lambda f: uccsd(flatten=f, reps=3, insert_barriers=True),
    "twice": lambda f: uccsd(flatten=f).compose(
        uccsd(flatten=f, start=False).assign_parameters([0.1, 0.2, 0.3])
    ),
    "second order": lambda f: uccsd(flatten=f, evolution=SuzukiTrotter(2, 2)),
    "fountain": lambda f: uccsd(flatten=f, evolution=LieTrotter(cx_structure="fountain")),
    "sign after": lambda f: with_gates(uccsd(flatten=f), lambda c: c.z(0)),
    "other filling": lambda f: with_gates(uccsd(flatten=f), lambda c: c.x([0, 1]), front=True),
    "subclass": lambda f: uccsd(kind=Reversed, flatten=f),
    "puccd": lambda f: uccsd(kind=PUCCD, shape=(3, (1, 1)), flatten=f),
    "puccsd": lambda f: uccsd(kind=PUCCSD, shape=(3, (1, 1)), flatten=f),
    "succd": lambda f: uccsd(kind=SUCCD, shape=(3, (1, 1)), flatten=f, mirror=True),
    "succd, second order": lambda f: uccsd(
        kind=SUCCD, shape=(3, (1, 1)), flatten=f, mirror=True, evolution=SuzukiTrotter(2)
    ),
    "parity": lambda f: uccsd(ParityMapper((2, 1)), shape=(3, (2, 1)), flatten=f),
    "interleaved": lambda f: uccsd(InterleavedQubitMapper(SierpinskiMapper()), flatten=f),
}
REFUSED = {
    "flip after": lambda f: with_gates(uccsd(flatten=f), lambda c: c.x(0)),
    "tiny turn after": lambda f: with_gates(uccsd(flatten=f), lambda c: c.ry(1e-7, 0)),
    "tiny turn before": lambda f: starting_with(lambda c: (c.x([0, 2]), c.u(1e-7, 0, 0, 1)), f),
    "superposition": lambda f: starting_with(lambda c: (c.h(0), c.cx(0, 1)), f),
    "free start": lambda f: starting_with(lambda c: c.ry(Parameter("a"), 0), f),
    "reset": lambda f: with_gates(uccsd(flatten=f), lambda c: c.reset(0)),
    "measured": lambda f: uccsd(flatten=f).measure_all(inplace=False),
    "terms left out": lambda f: uccsd(flatten=f, evolution=Sampled()),
    "other operators": lambda f: uccsd(flatten=f, operators=[uccsd().operators[0][:1]]),
    "spin flip, reduced": lambda f: UCC(2, (1, 1), "s", ParityMapper((1, 1)), preserve_spin=False),
    "outside the code": lambda f: UCC(3, (1, 1), "s", CompactMapper(SquareLattice(2, 3))),
}


class Sampled(LieTrotter):
    """Keeps some of the terms, as QDrift does, but takes parameters."""

    def expand(self, evolution):
        return super().expand(evolution)[1:]


@pytest.mark.parametrize("flatten", [False, True])
@pytest.mark.parametrize("name", READ)
def test_a_changed_circuit_is_read_as_it_now_is(name, flatten):
    read_and_compare(READ[name](flatten))


@pytest.mark.parametrize("flatten", [False, True])
@pytest.mark.parametrize("name", REFUSED)
def test_what_is_no_product_of_excitations_is_refused(name, flatten):
    circuit = REFUSED[name](flatten)
    with pytest.raises(ValueError, match="the circuit"):
        FermionicAnsatz.from_circuit(circuit)


def test_only_an_exact_synthesis_is_trusted():
    assert len(FermionicAnsatz.from_circuit(uccsd(evolution=MatrixExponential())).angles) == 3
    with pytest.raises(ValueError, match="QDrift"):
        FermionicAnsatz.from_circuit(uccsd(evolution=QDrift(seed=0)))


def test_angles_that_are_not_linear_and_a_start_made_of_rotations():
    circuit = starting_with(lambda c: c.rx(np.pi, [1, 2]), False)
    read_and_compare(assigned(circuit, lambda p: [p[0].sin(), p[1] * p[2], p[2]]))


@pytest.mark.parametrize("flatten", [False, True])
def test_a_tapered_circuit_starts_where_its_gates_say(flatten):
    mapper = molecule("H 0 0 0; H 0 0 1; H 0 0 2", spin=1)[0].get_tapered_mapper(JW)
    circuit = uccsd(mapper, shape=(3, (2, 1)), flatten=flatten)
    assert read_and_compare(circuit).occupied == (0, 1, 3)
    start = HartreeFock(3, (2, 1), mapper)
    start.x(0)
    circuit.initial_state = start
    assert read_and_compare(circuit).occupied != (0, 1, 3)


def test_a_state_inside_the_compact_code():
    mapper = CompactMapper(SquareLattice(2, 3))
    circuit = UCC(3, (1, 1), "s", mapper, initial_state=mapper.prepare([0, 3], 6))
    assert read_and_compare(circuit).occupied == (0, 3)


@pytest.mark.parametrize("flatten", [False, True])
def test_eighty_qubits_are_checked_too(flatten):
    mapper, pairs = TernaryTreeMapper(), [((0,), (39,)), ((1, 40), (30, 79))]
    circuit = UCC(40, (15, 15), lambda **_: pairs, mapper)
    circuit.initial_state, circuit.flatten = HartreeFock(40, (15, 15), mapper), flatten
    ansatz = FermionicAnsatz.from_circuit(circuit)
    assert ansatz.occupied == (*range(15), *range(40, 55))
    assert ansatz.angles == tuple(circuit.parameters)
    circuit.t(70)
    with pytest.raises(ValueError, match="gates of its own"):
        FermionicAnsatz.from_circuit(circuit)


def test_the_argument_is_left_as_it_was():
    circuit, twin = (UCC(2, (1, 1), "sd", JW, include_imaginary=True) for _ in range(2))
    FermionicAnsatz.from_circuit(circuit)
    assert circuit.excitation_list == twin.excitation_list
    assert bound(circuit, dict.fromkeys(circuit.parameters, 0.3)) == bound(
        twin, dict.fromkeys(twin.parameters, 0.3)
    )


def test_fermionic_gates_are_read_back_unless_rewired():
    ansatz = random_ansatz(np.random.default_rng(0), 4, 5)[0]
    assert FermionicAnsatz.from_circuit(ansatz.to_circuit()).to_dict() == ansatz.to_dict()
    with pytest.raises(TypeError, match="to_circuit"):
        FermionicAnsatz.from_circuit(QuantumCircuit(4).compose(ansatz.to_circuit(), [1, 0, 2, 3]))


@pytest.mark.parametrize(
    "mapper", [JordanWignerMapper(), ParityMapper((2, 1)), SierpinskiMapper(), "tapered"]
)
def test_from_circuit_keeps_natures_state_and_parameters(mapper):
    problem = molecule("H 0 0 0; H 0 0 1; H 0 0 2", spin=1)[0]
    mapper = problem.get_tapered_mapper(JordanWignerMapper()) if mapper == "tapered" else mapper
    circuit = UCCSD(3, (2, 1), mapper, reps=2, initial_state=HartreeFock(3, (2, 1), mapper))
    ansatz, values = (
        FermionicAnsatz.from_circuit(circuit),
        np.linspace(0.1, 1, circuit.num_parameters),
    )
    hamiltonian = problem.hamiltonian.second_q_op()
    theirs = Statevector(circuit.assign_parameters(values).decompose(reps=3)).expectation_value(
        mapper.map(hamiltonian)
    )
    assert ansatz.parameters == list(circuit.parameters)
    assert state(ansatz, values).expectation_value(jw(hamiltonian, 6)) == pytest.approx(theirs)


@pytest.mark.parametrize(
    "kind", [PUCCD, SUCCD, lambda n, p, m, **k: UCC(n, p, "s", m, include_imaginary=True, **k)]
)
def test_from_circuit_reads_other_kinds_and_any_occupation(kind):
    start = QuantumCircuit(6)
    start.x([0, 2, 3, 4])
    circuit = kind(3, (1, 1), JordanWignerMapper(), initial_state=start)
    values = np.linspace(0.1, 1, circuit.num_parameters)
    theirs = Statevector(circuit.assign_parameters(values).decompose(reps=3))
    assert state(FermionicAnsatz.from_circuit(circuit), values).equiv(theirs)


def test_from_circuit_takes_bound_values_and_refuses_extra_gates():
    mapper, values = JordanWignerMapper(), [0.1, 0.0, 0.3]
    circuit = UCCSD(2, (1, 1), mapper, initial_state=HartreeFock(2, (1, 1), mapper))
    assert FermionicAnsatz.from_circuit(circuit.assign_parameters(values)).angles == tuple(values)
    circuit.x(0)
    with pytest.raises(ValueError, match="gates of its own"):
        FermionicAnsatz.from_circuit(circuit)


def state(ansatz, values):
    return Statevector(ansatz.to_circuit().assign_parameters(values).decompose(reps=2))

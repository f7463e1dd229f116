"""qiskit-fermions' circuits, against the states that ffsim's simulator gives for them."""

import numpy as np
import pytest

from tests.mode_circuits import HEAVY_HEX, QUICK, assert_makes, distance, random_unitary, state_of
from transpiler_passes import compile_circuit
from transpiler_passes.fermionic_circuits.reader import read_circuit

pytestmark = pytest.mark.fermions
library = pytest.importorskip("qiskit_fermions.circuit.library")
operators = pytest.importorskip("qiskit_fermions.operators")
circuits = pytest.importorskip("qiskit_fermions.circuit")
ffsim = pytest.importorskip("ffsim")
NORB, NELEC = 3, (2, 1)
RANDOM = np.random.default_rng(0)


def hermitian(*terms):
    half = operators.FermionOperator.from_dict(
        {
            tuple((k < len(modes) // 2, mode) for k, mode in enumerate(modes)): value
            for modes, value in terms
        }
    )
    return half + half.adjoint()


def circuit_of(*steps):
    circuit = circuits.FermionicCircuit(2 * NORB)
    circuit.append(library.InitializeModes.from_hartree_fock(NORB, NELEC), circuit.modes)
    for gate, modes in steps:
        circuit.append(gate, [circuit.modes[mode] for mode in modes])
    return circuit


def simulated(circuit):
    vector = ffsim.apply_unitary(ffsim.hartree_fock_state(NORB, NELEC), circuit, NORB, NELEC)
    return ffsim.qiskit.ffsim_vec_to_qiskit_vec(vector, NORB, NELEC)


MIXING = (library.OrbitalRotation(random_unitary(RANDOM, 3)), [2, 0, 1])
FAR_HOP = (library.Evolution(2, hermitian(((0, 1), 0.3 + 0.5j)), 0.8), [5, 3])
DOUBLE = (library.Evolution(4, hermitian(((0, 1, 2, 3), 0.4 - 0.2j)), 0.9), [2, 4, 3, 0])
FREE = (library.Evolution(3, hermitian(((0, 1), 0.3), ((1, 2), 0.7j), ((0, 0), 1)), 0.6), range(3))
UCJ = library.UCJ(ffsim.random.random_ucj_op_spin_unbalanced(NORB, n_reps=1, seed=1))


@pytest.mark.parametrize(
    "steps",
    [[MIXING, FAR_HOP], [DOUBLE, FAR_HOP], [MIXING, DOUBLE], [FREE], [(UCJ, range(6))]],
    ids=["hop", "excitations", "rotation and excitation", "free fermions", "UCJ"],
)
def test_fermions_gates_make_ffsims_state(steps):
    circuit = circuit_of(*steps)
    due = simulated(circuit)
    circuit.measure_all()
    assert_makes(compile_circuit(circuit, HEAVY_HEX, **QUICK), due, HEAVY_HEX)


def test_fermions_determinants_may_interleave():
    circuit = circuits.FermionicCircuit(6)
    matrices = [random_unitary(RANDOM, 3) for _ in range(2)]
    for spin, matrix in enumerate(matrices):
        gate = library.PrepareSlaterDeterminant([True, False, False], matrix)
        circuit.append(gate, circuit.modes[spin::2])
    vector = ffsim.apply_unitary(ffsim.slater_determinant(6, [0, 1]), circuit, 6, 2)
    due = ffsim.qiskit.ffsim_vec_to_qiskit_vec(vector, 6, 2)
    assert_makes(compile_circuit(circuit, HEAVY_HEX, **QUICK), due, HEAVY_HEX)


def test_fermions_groups_are_the_product_formula_of_the_gates_definition():
    t1 = RANDOM.normal(size=(1, 2)) / 4
    t2 = RANDOM.normal(size=(1, 1, 2, 2)) / 4
    gate = library.UCC(ffsim.UCCSDOpRestrictedReal(t1=t1, t2=t2 + t2.transpose(1, 0, 3, 2)))
    circuit = circuit_of((gate, range(6)))
    assert (
        distance(state_of(read_circuit(circuit).circuit), simulated(circuit.decompose(reps=2)))
        < 1e-10
    )


def test_fermions_terms_that_do_not_commute_give_a_warning_and_the_chosen_formula():
    operator = hermitian(((0, 1), 0.3), ((2, 4, 3, 0), 0.5))
    errors = []
    for steps in (2, 4):
        synthesis = library.synthesis.FermionicSuzukiTrotter(order=2, reps=steps)
        circuit = circuit_of(
            MIXING, (library.Evolution(6, operator, synthesis=synthesis), range(6))
        )
        with pytest.warns(UserWarning, match=f"order 2 with {steps} step"):
            errors.append(distance(state_of(read_circuit(circuit).circuit), simulated(circuit)))
    assert errors[0] / errors[1] == pytest.approx(4, rel=0.1)


def test_fermions_operators_that_are_not_hermitian_are_refused():
    half = operators.FermionOperator.from_dict({((True, 0), (False, 1)): 1.0})
    with pytest.raises(ValueError, match=r"Evolution on qubits \[0, 2\].*not Hermitian"):
        read_circuit(circuit_of((library.Evolution(2, half), [0, 2])))


@pytest.mark.parametrize("unit", [1e-15, 1e15])
def test_fermions_evolutions_are_the_same_in_any_units(unit):
    def circuit(scale):
        hop = library.Evolution(2, hermitian(((0, 1), (0.3 + 0.5j) * scale)), 0.8 / scale)
        double = library.Evolution(4, hermitian(((0, 1, 2, 3), 0.4 * scale)), 0.9 / scale)
        return circuit_of((double, [2, 4, 3, 0]), (hop, [5, 3]))

    compiled = compile_circuit(circuit(unit), HEAVY_HEX, **QUICK)
    assert_makes(compiled, simulated(circuit(1)), HEAVY_HEX)

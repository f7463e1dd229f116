"""What a compiled evolution offers: other times and angles, samples, files and proofs."""

import copy
import json
from functools import cache

import pytest
from qiskit.circuit import Parameter, ParameterVector
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import lattice_model
from tests.evolutions import (
    assert_applies_its_ansatz,
    compiled_on,
    disordered,
    distance,
    exact_state,
    formula_state,
    grid_edges,
)
from tests.helpers import ROOT
from transpiler_passes import CompiledAnsatz
from transpiler_passes.qiskit_io import gate_lists
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates, two_qubit_depth

MODEL, TIME = disordered(grid_edges(2, 3), 1, phases=True, neighbours=True), Parameter("t")
METHODS = ["sliding", "compact", "frame"]


@cache
def symbolic(method="sliding"):
    return compiled_on("grid:4x4", MODEL, time=TIME, steps=30, method=method, effort=0.005)


def numeric(method="sliding", steps=3):
    return symbolic(method).at_times([0.4], steps=[steps])[0]


def pairs(circuit):
    return [gate.qubits for gate in circuit.data if len(gate.qubits) == 2]


def test_a_series_of_times_is_the_parameter_bound():
    compiled = symbolic()
    assert list(compiled.circuit.parameters) == [TIME]
    for time, point in zip((0.0, 0.7), compiled.at_times([0.0, 0.7]), strict=True):
        assert point.circuit == compiled.circuit.assign_parameters([time])
        assert distance(formula_state(point.ansatz), exact_state(MODEL, time)) < 2e-3


@pytest.mark.parametrize("method", METHODS)
def test_other_steps_need_no_search_and_count_their_gates(method):
    compiled = numeric(method)
    compiled.verify()
    assert_applies_its_ansatz(compiled)
    assert (compiled.time, compiled.steps, compiled.order) == (0.4, 3, 2)
    assert compiled.two_qubit_gates == count_two_qubit_gates(compiled.circuit)
    assert compiled.two_qubit_depth == two_qubit_depth(compiled.circuit)
    whole = symbolic(method)
    assert whole.candidates[method][:2] == (whole.two_qubit_gates, whole.two_qubit_depth)


def test_steps_that_need_another_circuit_are_refused():
    with pytest.raises(ValueError, match="odd and even"):
        compiled_on("line:6", MODEL, order=1, method="sliding").at_times([1], steps=[2])
    with pytest.raises(ValueError, match="one block"):
        compiled_on("line:4", lattice_model("hubbard", 2)).at_times([1], steps=[2])
    with pytest.raises(ValueError, match="2 times, but 1"):
        symbolic().at_times([1, 2], steps=[2])


@pytest.mark.parametrize("method", METHODS)
def test_the_free_fermion_calibration_circuit_has_the_same_two_qubit_gates(method):
    compiled = numeric(method)
    degrees = [{term.mask.bit_count() > 2 for term in row} for row in compiled.ansatz.terms]
    assert {True} in degrees and {True, False} not in degrees
    angles = zip(compiled.ansatz.angles, degrees, strict=True)
    twin = compiled.with_angles([0 if higher == {True} else angle for angle, higher in angles])
    twin.verify()
    assert_applies_its_ansatz(twin)
    assert pairs(twin.circuit) == pairs(compiled.circuit)
    assert compiled.with_angles(None).circuit.num_parameters == len(degrees)


@pytest.mark.parametrize("name", ["sliding", "compact"])
def test_saved_samples_still_evolve_their_model(name):
    compiled = CompiledAnsatz.load(ROOT / "tests/formats/v1" / f"compiled_evolution_{name}.json")
    assert [parameter.name for parameter in compiled.circuit.parameters] == ["t"]
    point = compiled.at_times([0.5], steps=[20])[0]
    assert_applies_its_ansatz(point)
    model = lattice_model("spinless", 2, 2)
    assert distance(formula_state(point.ansatz), exact_state(model, 0.5)) < 2e-3


@pytest.mark.parametrize("method", ["sliding", "compact"])
@pytest.mark.parametrize("part", [("head", 0), ("cycle", 0), ("cycle", 1)])
def test_a_wrong_gate_in_any_stretch_is_found(method, part, tmp_path):
    numeric(method, 4).save(tmp_path / "f")
    saved = json.loads((tmp_path / "f").read_text())
    del saved["digest"]
    for change in ("drop", "turn"):
        gates = (document := copy.deepcopy(saved))[part[0]][part[1]]["gates"]
        if change == "drop":
            gates.remove([gate for gate in gates if gate[0] == "cx"][-1])
        else:
            [g for g in gates if g[2] and isinstance(g[2][0], list)][-1][2][0][1][1] *= 1 + 1e-6
        with pytest.raises(ValueError, match="damaged"):
            CompiledAnsatz.load(document)
    assert CompiledAnsatz.load(saved).steps == 4


def test_changed_angles_are_not_silently_put_back():
    compiled = numeric()
    with pytest.raises(ValueError, match="at_times first"):
        compiled.with_angles([0.1] * len(compiled.ansatz.angles)).at_times([0.2])
    assert compiled.with_angles(compiled.ansatz.angles).at_times([0.2])[0].time == 0.2


def test_assigned_parameters_leave_an_evolution_that_takes_other_times():
    strength, (hamiltonian, occupied) = Parameter("U"), lattice_model("hubbard", 2, interaction=0)
    symbolic_model = hamiltonian + FermionicOp({"+_0 -_0 +_1 -_1": strength}, 4), occupied
    model = hamiltonian + FermionicOp({"+_0 -_0 +_1 -_1": 3.0}, 4), occupied
    compiled = compiled_on("line:4", symbolic_model, time=TIME, steps=30, method="sliding")
    half_bound = compiled.assign_parameters({strength: 3.0})
    assert list(half_bound.circuit.parameters) == [TIME]
    for point in (half_bound.at_times([0.7])[0], compiled.assign_parameters([3.0, 0.7])):
        assert point.time == 0.7
        assert_applies_its_ansatz(point)
        assert distance(formula_state(point.ansatz), exact_state(model, 0.7)) < 2e-3


def test_the_gate_list_is_the_circuit():
    compiled = numeric(steps=4)
    slots = ParameterVector("a", len(compiled.ansatz.angles))
    rebuilt = gate_lists.restore(compiled.gate_list(), 16, slots)
    rebuilt = rebuilt.assign_parameters(
        [compiled.ansatz.angles[p.index] for p in rebuilt.parameters]
    )
    assert list(rebuilt.data) == list(compiled.circuit.data)

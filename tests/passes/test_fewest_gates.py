"""The pass manager and the plugins keep the unitary, whatever the input state and the angles."""

import numpy as np
import pytest
from hypothesis import given, settings
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate, RZZGate, UnitaryGate
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit.synthesis import LieTrotter
from qiskit.transpiler import CouplingMap

from benchmarks.rotation_check import check_rotations
from qiskit_tt_mappers import get_device
from tests.helpers import GRAPHS, assert_fits, random_evolutions, seeds, unitary
from transpiler_passes import generate_pass_manager
from transpiler_passes.passes import fewest_gates


def by_plugins(level, layout):
    return lambda circuit, coupling: transpile(
        circuit,
        coupling_map=coupling,
        basis_gates=["cx", "rz", "sx", "x"],
        optimization_level=level,
        init_method="frame",
        layout_method=layout,
        seed_transpiler=1,
    )


def by_manager(circuit, coupling):
    return generate_pass_manager(coupling, 1, effort=0.03, n_jobs=1).run(circuit)


ROUTES = {
    "manager": by_manager,
    "level 1": by_plugins(1, "frame"),
    "level 3": by_plugins(3, "bonsai"),
    "another layout": by_plugins(2, "sabre"),
}
routes = pytest.mark.parametrize("route", ROUTES.values(), ids=ROUTES)


def distance(result, circuit):
    return np.abs(
        Operator.from_circuit(result).data - unitary(circuit, result.num_qubits).data
    ).max()


@routes
def test_idle_qubits_are_no_clean_ancillas(route):
    circuit = QuantumCircuit(6)
    circuit.mcx([0, 1, 2, 3], 4)
    assert distance(route(circuit, GRAPHS["full"]), circuit) < 1e-10


@routes
@pytest.mark.parametrize("angle", [2e-5, 1e-7])
def test_forty_tiny_rotations_add_up(route, angle):
    circuit = QuantumCircuit(3)
    for label in ["XXI", "IZZ", "YIY", "ZXI"] * 10:
        circuit.append(PauliEvolutionGate(SparsePauliOp(label), angle), range(3))
    assert distance(route(circuit, CouplingMap.from_line(3)), circuit) < 1e-10


@routes
@settings(max_examples=4)
@given(seeds)
def test_evolutions_among_controlled_gates_idle_qubits_and_tiny_angles(route, random):
    circuit = QuantumCircuit(6)
    for _ in range(2):
        tiny, (a, b, c, d) = 10 ** random.uniform(-8, -4), random.permutation(5)[:4].tolist()
        circuit.compose(random_evolutions(random, 4, 1), inplace=True)
        circuit.append(PauliEvolutionGate(SparsePauliOp(["XY", "ZY"]), tiny), [a, c])
        circuit.mcx([a, b, c], d)
        circuit.rzz(np.pi / 2 + tiny, a, b)
        circuit.ry(tiny, c)
        circuit.append(UnitaryGate(Operator(RZZGate(tiny))), [c, d])
    assert distance(route(circuit, GRAPHS["grid"]), circuit) < 1e-9


@pytest.mark.parametrize("simulated", [True, False])
def test_angles_that_nearly_cancel_do_not(simulated, monkeypatch):
    if not simulated:
        monkeypatch.setattr(fewest_gates, "same_unitary", lambda *_: None)
    circuit = QuantumCircuit(2)
    for angle in (0.3, -0.3 + 2e-5):
        circuit.cx(0, 1)
        circuit.rz(angle, 1)
        circuit.cx(0, 1)
    result = by_manager(circuit, CouplingMap.from_line(2))
    assert distance(result, circuit) < 1e-10 and result.count_ops()["cx"] == 2


def test_an_unexpected_key_error_in_level_3_is_not_hidden(monkeypatch):
    monkeypatch.setattr(fewest_gates.Level3, "manager", lambda *_: {}["unexpected"])
    with pytest.raises(KeyError, match="unexpected"):
        by_manager(QuantumCircuit(2), CouplingMap.from_line(2))


@pytest.mark.parametrize("any_order", [False, True])
def test_a_scrambled_ring_of_80_qubits_is_its_formula_on_the_device(any_order):
    sites, device = np.random.default_rng(0).permutation(80).tolist(), get_device("heron")
    terms = [(s, [sites[k - 1], sites[k]], 0.1 + k / 99) for k in range(80) for s in ("XY", "ZZ")]
    operator = SparsePauliOp.from_sparse_list([*terms, ("XYZYX", sites[::16], 0.3)], 80)
    circuit, formula = QuantumCircuit(80), LieTrotter(preserve_order=not any_order)
    circuit.append(PauliEvolutionGate(operator, 0.37, synthesis=formula), range(80))
    result = generate_pass_manager(device, 1, effort=0.03, n_jobs=1).run(circuit)
    assert_fits(result, device.build_coupling_map())
    taken = operator[result.metadata["term_orders"][0]] if any_order else operator
    assert len(taken) == len(operator) and taken.equiv(operator)
    check_rotations(result, taken, 0.37)

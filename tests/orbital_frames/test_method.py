import numpy as np
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.ansatz.operations import Interaction, ModeCircuit, OrbitalRotation
from qiskit_tt_mappers.devices.graph import DeviceGraph
from tests.mode_circuits import (
    HEAVY_HEX,
    assert_makes,
    distance,
    near_identity,
    random_mode_circuit,
    state_of,
)
from transpiler_passes import CompiledAnsatz
from transpiler_passes.orbital_frames import method
from transpiler_passes.orbital_frames.method import line_circuits, place_lines

GRAPH = DeviceGraph.of(HEAVY_HEX)
SETTINGS = Settings(1, 0.01, 1)


def found_for(circuit, allowed=1e-9):
    return list(line_circuits(circuit, GRAPH, SETTINGS, allowed, keep_order=False))


def test_a_larger_distance_buys_fewer_rotations_and_is_kept():
    random = np.random.default_rng(0)
    weak = [OrbitalRotation(tuple(range(7)), near_identity(random, 7, s)) for s in (0.01, 0.003)]
    circuit = ModeCircuit(7, (0, 1, 2), [weak[0], Interaction(2, 3, 0.3), weak[1]])
    counts = []
    for allowed in (1e-9, 0.03, 0.3):
        found = found_for(circuit, allowed)
        assert all(distance(state_of(f.lines.circuit), state_of(circuit)) < allowed for f in found)
        counts.append(min(f.lines.num_givens for f in found))
    assert counts[0] > counts[1] > counts[2]


def test_few_interactions_make_frames_far_smaller_than_the_given_circuit():
    dense = random_mode_circuit(np.random.default_rng(0), sizes=(16,), layers=3, interactions=1)
    circuit = ModeCircuit(16, tuple(range(8)), dense.operations)
    counts = {name: lines.num_givens for name, lines in found_for(circuit)}
    assert counts["orbital"] < 0.5 * counts["given"]


def test_beyond_the_limit_nothing_is_built(monkeypatch):
    monkeypatch.setattr(method, "MAX_GIVENS", 5)
    assert found_for(random_mode_circuit(np.random.default_rng(0))) == []


def test_slots_are_routed_where_there_is_no_path_and_need_a_qubit_each():
    dense = random_mode_circuit(np.random.default_rng(0), (6,))
    circuit = ModeCircuit(6, (0, 1, 2), dense.operations)
    star = CouplingMap([(0, k) for k in range(1, 7)])
    graph, target = DeviceGraph.with_target(star)
    lines = found_for(circuit)[0].lines
    ansatz, steps = place_lines(lines, graph, SETTINGS)
    assert_makes(
        CompiledAnsatz._from_steps(steps, ansatz, target, "frame"), state_of(circuit), star
    )
    assert place_lines(lines, DeviceGraph.complete(5), SETTINGS)[1] is None

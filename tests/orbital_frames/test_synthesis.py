from itertools import combinations

import numpy as np
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.ansatz.operations import Interaction, ModeCircuit, OrbitalRotation
from qiskit_tt_mappers.devices.graph import DeviceGraph
from tests.mode_circuits import assert_makes, random_unitary, state_of
from transpiler_passes import CompiledAnsatz
from transpiler_passes.orbital_frames.generators import ansatz_of
from transpiler_passes.orbital_frames.synthesis import LineRotations
from transpiler_passes.state_preparation.quiet_qubits import on_quietest_qubits

LINE = CouplingMap.from_line(8)


def givens(*pairs):
    random = np.random.default_rng(len(pairs))
    return [OrbitalRotation(pair, random_unitary(random, 2)) for pair in pairs]


def gates_for(circuit, lines, qubits):
    graph, target = DeviceGraph.with_target(LINE)
    ansatz = ansatz_of(circuit)
    steps = LineRotations(ansatz, lines).placed(qubits, graph, Settings(1, 0.01, 1))
    compiled = CompiledAnsatz._from_steps(on_quietest_qubits(steps, graph), ansatz, target, "frame")
    assert_makes(compiled, state_of(circuit), LINE)
    return compiled.two_qubit_gates


def test_a_first_rotation_is_one_gate_and_a_later_one_two():
    for occupied in ((4, 2), (0, 2)):  # Mode 2 is filled, and has no slot.
        circuit = ModeCircuit(5, occupied, givens((4, 0), (0, 3)))
        assert gates_for(circuit, [[4, 0, 3]], [5, 4, 3]) == 1 + 2


def test_a_rotation_and_an_interaction_of_one_pair_share_a_gate():
    operations = [*givens((0, 1), (2, 3), (1, 2)), Interaction(1, 2, 0.7)]
    assert gates_for(ModeCircuit(4, (0, 2), operations), [[0, 1, 2, 3]], range(4)) <= 1 + 1 + 3


def test_rotations_follow_their_modes_through_a_swap_network():
    wall = givens((0, 1), (2, 3), (1, 2), (4, 5), (6, 7), (5, 6))
    dense = [Interaction(a, b, 0.1 * a + 0.2 * b) for a, b in combinations(range(8), 2)]
    circuit = ModeCircuit(8, (0, 2, 4, 7), [*wall, *dense, *wall])
    lines = [[0, 1, 2, 3], [4, 5, 6, 7]]
    assert gates_for(circuit, lines, [3, 2, 1, 0, 4, 5, 6, 7]) <= 2 * 12 + 3 * len(dense)

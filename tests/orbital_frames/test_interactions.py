from itertools import combinations

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from tests.helpers import assert_fits
from tests.mode_circuits import distance
from transpiler_passes.orbital_frames.interactions import layer_program
from transpiler_passes.qiskit_io.circuits import to_circuit


def gates_for(pairs, busy, size, path=None):
    """The program's gates, once it is shown to be right on a random state of the busy qubits."""
    line = CouplingMap.from_line(size)
    program = layer_program(pairs, path, busy, DeviceGraph.of(line), Settings(1, 0.01, 1), 0.001)
    random = np.random.default_rng(0)
    angles = random.normal(size=len(pairs))
    made = QuantumCircuit(size)
    due = QuantumCircuit(size)
    for qubit in busy:
        turn = random.normal()
        made.ry(turn, qubit)
        due.ry(turn, program.ends.get(qubit, qubit))
    for pair, angle in zip(pairs, angles, strict=True):
        due.rzz(2 * angle, *(program.ends.get(qubit, qubit) for qubit in pair))
    made.compose(to_circuit(program.steps, angles, size), inplace=True)
    assert_fits(made, line)
    assert distance(Statevector(made), Statevector(due)) < 1e-12
    return program.cost


def test_an_idle_qubit_on_the_way_costs_half_of_a_busy_one():
    assert gates_for([(0, 1)], [0, 1], 3) == 2
    assert gates_for([(0, 2)], [0, 2], 3) == 4
    assert 4 < gates_for([(0, 2)], [0, 1, 2], 3) <= 6


def test_all_pairs_of_a_path_take_at_most_three_gates_each():
    pairs = list(combinations(range(9), 2))
    assert gates_for(pairs, range(9), 9, path=list(range(9))) <= 3 * len(pairs)

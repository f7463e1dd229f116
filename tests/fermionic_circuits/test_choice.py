import numpy as np
import pytest

from qiskit_tt_mappers.algebra.hermitian import Term
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.ansatz.operations import Exponential, ModeCircuit, givens_terms
from qiskit_tt_mappers.devices.graph import DeviceGraph
from tests.mode_circuits import HEAVY_HEX, random_mode_circuit
from transpiler_passes.fermionic_circuits import choice
from transpiler_passes.fermionic_circuits.choice import best_choice, best_on_lines

GRAPH = DeviceGraph.of(HEAVY_HEX)
SETTINGS = Settings(1, 0.01, 1)


def dense(size):
    operations = random_mode_circuit(np.random.default_rng(0), (size,), interactions=1).operations
    return ModeCircuit(size, tuple(range(size // 2)), operations)


def test_dense_rotations_go_to_orbital_frames():
    assert best_choice(dense(10), GRAPH, SETTINGS, 0.0).method == "orbital"


def test_a_few_far_hops_go_to_the_frame_search():
    hops = [Exponential(givens_terms(k, 9 - k), 0.3) for k in range(4)]
    circuit = ModeCircuit(10, (0, 1, 2, 3), hops)
    best = best_choice(circuit, GRAPH, SETTINGS, 0.0)
    assert (best.method, best.size.gates) == ("frame", 0)
    assert best_on_lines(circuit, GRAPH, SETTINGS, 0.0, keep_order=False).size.gates == 4


def test_an_excitation_of_two_needs_the_frame_search_and_its_limit(monkeypatch):
    circuit = ModeCircuit(4, (0, 1), [Exponential((Term(0b01010110, 1.0),), 0.3)] * 11)
    assert best_choice(circuit, GRAPH, SETTINGS, 0.0).method == "frame"
    monkeypatch.setattr(choice, "MAX_STRINGS", 10)
    with pytest.raises(ValueError, match="limit is 10"):
        best_choice(circuit, GRAPH, SETTINGS, 0.0)

"""Sizes against Qiskit's depth and a target's calibration, and what each objective prefers."""

import numpy as np
import pytest
from qiskit import QuantumCircuit

from qiskit_tt_mappers.devices.graph import DeviceGraph
from tests.helpers import fake
from transpiler_passes.steps.objective import Size, size_of_pairs


def test_depth_is_qiskits():
    random, circuit = np.random.default_rng(0), QuantumCircuit(6)
    pairs = [tuple(random.permutation(6)[:2].tolist()) for _ in range(30)]
    for pair in pairs:
        circuit.cx(*pair)
    assert size_of_pairs(pairs, DeviceGraph.complete(6))[:2] == (30, circuit.depth())


def test_the_error_counts_gates_and_waiting():
    target = fake("Fez").target
    size = size_of_pairs([(0, 1), (1, 2)], DeviceGraph.of(target))
    gates = target["cz"][0, 1].error + target["cz"][1, 2].error
    rates = [1 / (6 * q.t1) + 1 / (3 * q.t2) for q in target.qubit_properties]
    wait = np.median([p.duration for p in target["cz"].values()])
    assert size.error == pytest.approx(gates + wait * (rates[0] + rates[2]))


def test_each_objective_has_its_own_choice():
    sizes = {
        "gates": Size(100, 100, 3),
        "balanced": Size(110, 30, 3),
        "depth": Size(200, 20, 3),
        "error": Size(150, 50, 1),
    }
    for objective, best in sizes.items():
        assert min(sizes.values(), key=lambda size: size.rank(objective)) == best
    assert Size(100, 10, 1).rank("gates") < Size(100, 11, 1).rank("gates")

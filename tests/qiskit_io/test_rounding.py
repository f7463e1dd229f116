"""Where the watch sees no rounding, level 3's circuit is exact."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

from qiskit_tt_mappers import get_device
from transpiler_passes.passes.level_3 import Level3
from transpiler_passes.qiskit_io.rounding import RoundingWatch

LEVEL_3 = Level3(get_device("line:3"), seed=1)


def nearly_special_circuit(random):
    """Angles and sums of angles are often just off a multiple of π/2."""
    circuit = QuantumCircuit(3)
    for _ in range(random.integers(2, 14)):
        angle = random.choice([0, 0.3, -0.3, np.pi / 2, np.pi])
        if random.random() < 0.15:
            angle += 10 ** random.uniform(-8, -3.5)
        name = random.choice(["rz", "rx", "ry", "p", "rzz", "rxx", "cp", "cx", "cz", "h", "sx"])
        qubits = random.permutation(3)[: 2 if name[0] == "c" or len(name) == 3 else 1].tolist()
        getattr(circuit, name)(*([angle] if name[0] == "r" or name[-1] == "p" else []), *qubits)
    return circuit


def outcome(seed):
    """Whether level 3 rounded, and whether the watch said so."""
    circuit, watch = nearly_special_circuit(np.random.default_rng(seed)), RoundingWatch()
    result = LEVEL_3.run(circuit, watch)
    error = np.abs(Operator.from_circuit(result).data - Operator(circuit).data).max()
    return bool(error > 1e-9), watch.saw_rounding()


def test_every_rounded_circuit_is_seen_and_most_exact_ones_pass():
    outcomes = [outcome(seed) for seed in range(140)]
    assert (True, False) not in outcomes and outcomes.count((True, True)) > 10
    assert outcomes.count((False, False)) > 3 * outcomes.count((False, True))

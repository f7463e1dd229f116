"""What a compiled ansatz promises: a damaged one is refused, and its outputs fit the primitives."""

import json
from functools import cache

import numpy as np
import pytest
from qiskit.primitives import BitArray
from qiskit.quantum_info import Statevector
from qiskit.transpiler import CouplingMap
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import FermionicAnsatz
from tests.helpers import jw, jw_state, random_ansatz, random_operator
from transpiler_passes import CompiledAnsatz, compile_ansatz

HOPS = [FermionicOp({f"+_{a} -_{b}": 1j, f"+_{b} -_{a}": -1j}, 4) for a, b in ((0, 1), (2, 1))]
PROBE = random_operator(np.random.default_rng(0), 4, 200)
IMAGE = jw(PROBE, 4)


def compiled_hops(method="frame", angles=(0.3, 0.7)):
    ansatz = FermionicAnsatz(4, [0, 3], HOPS[: len(angles)], angles)
    return compile_ansatz(ansatz, CouplingMap.from_line(5), method, seed=1, effort=0.02, n_jobs=1)


@cache
def state_of(text):
    ansatz = FermionicAnsatz.load(json.loads(text))
    return jw_state(4, ansatz.occupied, ansatz.generators, ansatz.angles)


def assert_is_its_ansatz(compiled):
    ansatz, state = compiled.ansatz, Statevector(compiled.circuit)
    wanted = state_of(json.dumps(ansatz.to_dict()))
    assert state.expectation_value(compiled.observable(PROBE)) == pytest.approx(
        wanted.expectation_value(IMAGE), abs=1e-8
    )
    measured = compiled.measured()
    read = [measured.find_bit(i.qubits[0]).index for i in measured.data if i.name == "measure"]
    chances = state.probabilities(read)
    decoded = compiled.decode(BitArray.from_samples(range(len(chances)), len(read)))
    assert np.allclose(np.bincount(decoded.array[:, 0], chances, 16), wanted.probabilities())


def test_other_angles_keep_the_gates():
    ansatz = random_ansatz(np.random.default_rng(4), 4, 5)[0].with_angles([0.1, 0.2, 0, 0.4, 0.5])
    compiled = compile_ansatz(ansatz, CouplingMap.from_line(4), seed=1, effort=0.02)
    other = compiled.with_angles([0.7, 0, 0, -0.3, 0.2])
    other.verify()
    assert_is_its_ansatz(other)
    assert other.two_qubit_gates == compiled.two_qubit_gates and compiled.ansatz is ansatz
    with pytest.raises(ValueError, match="generator 2"):
        compiled.with_angles([0.1] * 5)


@pytest.mark.parametrize("angles", [(0.3, 0.7), ()])
def test_a_device_need_only_hold_the_qubits_that_vary(angles, tmp_path):
    device = CouplingMap.from_line(2)
    compiled = compile_ansatz(
        FermionicAnsatz(4, [0, 3], HOPS[: len(angles)], angles), device, seed=1
    )
    compiled.verify(device)
    compiled.save(tmp_path / "c.json")
    assert_is_its_ansatz(compiled)
    assert_is_its_ansatz(CompiledAnsatz.load(tmp_path / "c.json"))

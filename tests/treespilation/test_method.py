import numpy as np
import pytest

from qiskit_tt_mappers import TernaryTreeMapper, get_device
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from tests.helpers import expectation, jw, jw_state, random_ansatz, random_hermitian
from transpiler_passes import compile_ansatz
from transpiler_passes.treespilation.method import by_treespilation


def test_the_state_is_that_of_jordan_wigner_under_the_annealed_tree():
    random = np.random.default_rng(0)
    (ansatz, generators), angles = random_ansatz(random, 4, 5), random.normal(size=5)
    compiled = compile_ansatz(
        ansatz.with_angles(angles), get_device("line:5"), "treespilation", 1, 0.02, 1
    )
    operator, state = (
        random_hermitian(random, 4, 30),
        jw_state(4, ansatz.occupied, generators, angles),
    )
    assert isinstance(compiled.mapper, TernaryTreeMapper)
    assert expectation(compiled.circuit, compiled.observable(operator)) == pytest.approx(
        state.expectation_value(jw(operator, 4))
    )


def test_the_circuit_lies_on_the_quiet_qubits_and_keeps_the_searchs_history():
    couplers = {(k, k + 1): 0.001 if k >= 4 else 0.1 for k in range(7)}
    graph, ansatz = (
        DeviceGraph("line", couplers, (0.01,) * 8),
        random_ansatz(np.random.default_rng(0), 4, 5)[0],
    )
    result = by_treespilation(ansatz, graph, Settings(1, 0.02, 1))
    assert sorted(result.placement.starts) == [4, 5, 6, 7]
    assert len(result.history) > 1 and list(result.history) == sorted(result.history, reverse=True)

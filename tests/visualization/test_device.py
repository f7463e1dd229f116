import pytest
from qiskit.transpiler import CouplingMap

from benchmarks import cases
from qiskit_tt_mappers import (
    BonsaiMapper,
    TernaryTree,
    get_device,
    visualization,
)
from tests.visualization.figures import texts
from transpiler_passes import compile_ansatz


@pytest.mark.parametrize(
    "device", [get_device("eagle"), get_device("full:12"), CouplingMap.from_heavy_hex(3)]
)
def test_a_mapping_and_a_circuit_on_a_device(device):
    mapper = BonsaiMapper(device)
    assert (
        len(texts(visualization.draw_mapping(mapper.tree(12), mapper.initial_layout(12), device)))
        == 12
    )
    compiled = compile_ansatz(cases.ansatz("lih_majoranic"), device, "bonsai", seed=0)
    labels = texts(visualization.draw_circuit(compiled.circuit, device))
    assert sum(map(int, labels)) == compiled.two_qubit_gates + sum(compiled.active_qubits)


@pytest.mark.parametrize(("qubits", "message"), [([0], "2 nodes"), ([0, 3], "0 to 2")])
def test_qubits_that_do_not_fit_are_refused(qubits, message):
    with pytest.raises(ValueError, match=message):
        visualization.draw_mapping(TernaryTree.balanced(2), qubits, get_device("line:3"))

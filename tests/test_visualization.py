import sys

import matplotlib.pyplot as plt
import pytest
from qiskit.transpiler import CouplingMap
from qiskit_nature.second_q.hamiltonians.lattices import HexagonalLattice, SquareLattice

from benchmarks import cases
from qiskit_tt_mappers import (
    BonsaiMapper,
    CompactMapper,
    TernaryTree,
    get_device,
    on_cluster,
    visualization,
)
from transpiler_passes import compile_ansatz


def texts(figure):
    figure.canvas.draw()
    plt.close(figure)
    return [text.get_text() for text in figure.axes[0].texts if text.get_text()]


@pytest.mark.parametrize("size", [1, 12, 127])
def test_a_tree_shows_each_qubit_once_and_each_mode_twice(size):
    assert sorted(map(int, texts(visualization.draw_tree(TernaryTree.balanced(size))))) == sorted(
        [*range(size)] * 3
    )


@pytest.mark.parametrize(
    "device", [get_device("eagle"), get_device("full:12"), CouplingMap.from_heavy_hex(3)]
)
def test_a_mapping_and_a_circuit_on_a_device(device):
    mapper = BonsaiMapper(device)
    assert (
        len(texts(visualization.draw_mapping(mapper.tree(12), mapper.initial_layout(12), device)))
        == 12
    )
    compiled = compile_ansatz(cases.ansatz("lih_majoranic"), device, "bonsai")
    labels = texts(visualization.draw_circuit(compiled.circuit, device))
    assert sum(map(int, labels)) == compiled.two_qubit_gates + sum(compiled.active_qubits)


@pytest.mark.parametrize("lattice", [SquareLattice(4, 4), HexagonalLattice(2, 3)])
def test_a_lattice_shows_every_qubit(lattice):
    mapper = CompactMapper(lattice)
    assert list(map(int, texts(visualization.draw_lattice(mapper)))) == list(
        range(mapper.num_qubits)
    )


def test_charts():
    assert list(visualization.plot_history([9, 7, 6]).axes[0].lines[0].get_ydata()) == [9, 7, 6]
    assert texts(visualization.plot_comparison({"a": {"x": 1200, "y": 3}, "b": {"y": 4}})) == [
        "1,200",
        "3",
        "4",
    ]


@pytest.mark.parametrize(
    ("module", "extra", "call"),
    [
        ("matplotlib.pyplot", "plot", lambda: visualization.plot_history([1])),
        ("distributed", "dask", lambda: on_cluster().__enter__()),
        ("qiskit_ibm_runtime.fake_provider", "runtime", lambda: get_device("fake_fez")),
    ],
)
def test_a_missing_extra_is_named(monkeypatch, module, extra, call):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=rf"\[{extra}\]"):
        call()

"""The stage plugins."""

import subprocess
import sys
from itertools import combinations

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import generate_preset_pass_manager
from qiskit_ibm_runtime.utils.utils import is_isa_circuit

from qiskit_tt_mappers import get_device
from tests.helpers import (
    expectation,
    fake,
)
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates, two_qubit_depth

METHODS = ["bonsai", "treespilation", "frame"]


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize("level", range(4))
def test_a_plus_state_on_physical_qubit_five(name, level):
    circuit = QuantumCircuit(2)
    circuit.h(0)
    circuit.append(PauliEvolutionGate(SparsePauliOp("ZX"), 0.3), [0, 1])
    manager = generate_preset_pass_manager(
        level, fake("Brisbane"), init_method=name, layout_method=name, initial_layout=[5, 8]
    )
    result = manager.run(circuit)
    assert (
        result.layout.initial_index_layout(True) == [5, 8]
        and is_isa_circuit(result, fake("Brisbane").target) == ""
    )
    assert expectation(result, SparsePauliOp("IX").apply_layout(result.layout)) == pytest.approx(1)


def test_a_strangers_transpile_imports_nothing_heavy():
    code = (
        "import sys; from qiskit import QuantumCircuit, transpile; transpile(QuantumCircuit(1));"
        "print([m in sys.modules for m in "
        "('transpiler_passes', 'numba', 'qiskit_nature', 'pyscf', 'qiskit_tt_mappers')])"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", code], text=True).strip()
        == "[True, False, False, False, False]"
    )


def test_a_layout_method_chooses_the_objective():
    terms = [("ZZ", pair, 1) for pair in list(combinations(range(14), 2))[::2]]
    circuit = QuantumCircuit(14)
    circuit.append(PauliEvolutionGate(SparsePauliOp.from_sparse_list(terms, 14), 0.3), range(14))
    options = {"target": get_device("full:14"), "optimization_level": 1, "seed_transpiler": 1}
    lean, shallow = (
        transpile(circuit, init_method="frame", layout_method=name, **options)
        for name in ("frame_gates", "frame_depth")
    )
    assert count_two_qubit_gates(lean) < count_two_qubit_gates(shallow)
    assert two_qubit_depth(shallow) < two_qubit_depth(lean)

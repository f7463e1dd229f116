"""The stage plugins."""

import subprocess
import sys

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import generate_preset_pass_manager
from qiskit_ibm_runtime.utils.utils import is_isa_circuit

from tests.helpers import (
    expectation,
    fake,
)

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

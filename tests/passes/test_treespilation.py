"""The treespilation pass."""

from qiskit.transpiler import PassManager

from benchmarks import cases
from qiskit_tt_mappers import get_device
from transpiler_passes import Treespilation, compile_ansatz
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates


def test_its_options_give_the_circuit_of_compile_ansatz():
    ansatz, device = cases.ansatz("lih_majoranic"), get_device("eagle")
    options = {"seed": 1, "effort": 0.03, "objective": "depth", "search": "modes"}
    result = PassManager([Treespilation(device, **options)]).run(ansatz.to_circuit())
    compiled = compile_ansatz(ansatz, device, "treespilation", **options)
    assert result.metadata["mapper"] == compiled.mapper.to_dict()
    assert count_two_qubit_gates(result) == compiled.two_qubit_gates

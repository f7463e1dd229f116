"""The pass that fits couplers."""

from qiskit import QuantumCircuit

from qiskit_tt_mappers import get_device
from tests.helpers import (
    fake,
)
from transpiler_passes.passes.fit_couplers import FitCouplers
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates


def test_it_leaves_a_uniform_target_to_qiskit_and_fits_a_mixed_one():
    target = fake("CairoV2").target
    circuit = QuantumCircuit(27)
    circuit.cx(*next(iter(target["ecr"])))
    assert FitCouplers(get_device("eagle"))(circuit) == circuit
    fitted = FitCouplers(target)(circuit)
    assert fitted.count_ops()["ecr"] == count_two_qubit_gates(fitted) == 1

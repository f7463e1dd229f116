import numpy as np
import pytest
from qiskit.quantum_info import PTM, average_gate_fidelity
from qiskit.transpiler import InstructionProperties

from qiskit_tt_mappers import get_device
from qiskit_tt_workflows.estimation.simulation.noise import DeviceNoise


def test_a_bare_device_gets_typical_errors_times_the_scale():
    noise = DeviceNoise(get_device("heron"), 2, 0.5)
    assert not noise.calibrated
    assert 1 - average_gate_fidelity(PTM(noise.gate("cz", (0, 1)))) == pytest.approx(6e-3)
    assert noise.gate("rz", (0,)) == pytest.approx(np.eye(4))
    zero, one = (noise.reading(0) @ [1, 0, 0, sign] for sign in (1, -1))
    assert (zero[1], one[0]) == pytest.approx((0.01, 0.03))


def test_a_coupler_that_reports_no_error_counts_as_typical():
    target = get_device("line:3")
    target.update_instruction_properties("cx", (0, 1), InstructionProperties(error=0.02))
    noise = DeviceNoise(target)
    assert noise.calibrated and [noise.error("cx", p) for p in ((0, 1), (1, 2))] == [0.02, 3e-3]

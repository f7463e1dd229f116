import numpy as np
import pytest
from qiskit.transpiler import InstructionProperties

from qiskit_tt_mappers import get_device
from qiskit_tt_workflows import Experiment, NoisySampler
from qiskit_tt_workflows.estimation.fit.damping import TwinShots, fit_damping, measure_signal
from qiskit_tt_workflows.estimation.fit.readings import gather
from tests.estimation.cases import LINE, molecule


def test_readout_errors_are_found_qubit_by_qubit():
    device, errors = get_device("line:8"), np.array([0.01, 0.08] * 4)
    for qubit, error in enumerate(errors):
        device.update_instruction_properties(
            "measure", (qubit,), InstructionProperties(error=error)
        )
    without = ["post_selection"]
    experiment = Experiment(*molecule()[:2], shots=2_000_000, seed=1, without=without)
    experiment.run(NoisySampler(device, seed=1))
    plan = experiment.plan
    shots = TwinShots(plan, plan.points[0], gather(plan, experiment.jobs, 0))
    expected = np.where(plan.terms.letters, 1 - 2 * errors[plan.qubits], 1).prod(axis=1)
    misses = fit_damping(shots, measure_signal(shots)).factors - expected
    diagonal = plan.terms.is_diagonal
    assert np.sqrt(np.mean(misses[diagonal] ** 2)) < np.std(expected[diagonal]) / 2


def test_a_device_that_ignores_the_angles_has_no_signal():
    experiment = Experiment(*molecule()[:2], shots=100_000, seed=1)
    experiment.plan.points[0].angles[:] = 1e-9
    with pytest.warns(UserWarning, match="signal is gone"):
        assert not experiment.run(NoisySampler(LINE, seed=1)).reliable

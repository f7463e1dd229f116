import pytest

from qiskit_tt_workflows import Experiment, NoisySampler
from qiskit_tt_workflows.estimation.circuits.timing import circuit_seconds, decoupled, waits_before
from tests.estimation.cases import evolved, exact, hubbard, number
from tests.helpers import fake


def test_gates_run_as_late_as_they_can():
    qubits = [(0, 1), (1,), (1,), (2,), (0, 1), (1, 2)]
    waits = waits_before(qubits, [1, 2, 3, 1, 1, 1])
    assert waits == [[0, 0], [0], [0], [0], [5, 0], [0, 0]]


def test_decoupling_undoes_a_detuning_and_takes_no_time():
    device = fake("ManilaV2")
    compiled = evolved(hubbard(2), device, occupied=[0, 3], time=0.8, steps=2)
    rows = compiled.gate_list()
    filled = decoupled(rows, device.target)
    assert circuit_seconds(filled, device.target) == pytest.approx(
        circuit_seconds(rows, device.target)
    )
    sampler = NoisySampler(device, seed=1, scale=0, detuning=100e3)
    misses = []
    for without in (["gate_twirl"], ["gate_twirl", "decoupling"]):
        experiment = Experiment(
            compiled, number(0), shots=10**6, device=device, without=without, seed=1
        )
        misses.append(abs(experiment.run(sampler).raw - exact(compiled, number(0))))
    assert misses[0] < misses[1] / 3

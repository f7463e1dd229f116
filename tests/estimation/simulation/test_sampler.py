import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import ParameterVector
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel

from qiskit_tt_mappers import get_device
from qiskit_tt_workflows import NoisySampler
from tests.estimation.cases import chain
from tests.helpers import fake


def test_distributions_match_aers_density_matrix():
    backend, angles, circuit = fake("ManilaV2"), ParameterVector("a", 6), QuantumCircuit(4)
    for k, (a, b) in enumerate([(1, 0), (1, 2), (3, 2), (0, 1), (2, 1), (2, 3)]):
        circuit.cx(a, b)
        circuit.ry(2 * angles[k], a)
        circuit.sx(b)
    circuit = transpile(circuit, backend, initial_layout=range(4), optimization_level=0)
    values = np.random.default_rng(0).normal(size=(3, 6))
    values[2, :5] = values[0, :5]  # These two share their simulation.
    measured, read = QuantumCircuit(5, 3).compose(circuit), [3, 0, 2]
    measured.measure(read, range(3))
    sampler = NoisySampler(backend, zz_angle=0.1)
    found = sampler.probabilities(measured, values)
    assert sampler.probabilities(measured, values[::-1]) == pytest.approx(found[::-1])
    aer = AerSimulator(method="density_matrix", noise_model=NoiseModel.from_backend(backend))
    for row, ours in zip(values, found, strict=True):
        faulty = QuantumCircuit(5)
        for gate in circuit.assign_parameters(row).data:
            faulty.append(gate)
            if len(gate.qubits) == 2:
                faulty.rzz(0.1, *gate.qubits)
        faulty.save_probabilities(read)
        theirs = aer.run(faulty, shots=1).result().data()["probabilities"]
        for bit, qubit in enumerate(read):
            error = backend.target["measure"][qubit,].error
            theirs = (1 - error) * theirs + error * theirs[np.arange(8) ^ 1 << bit]
        assert ours == pytest.approx(theirs, abs=1e-7)


def test_shots_land_in_their_bits():
    circuit = QuantumCircuit(10, 10)
    circuit.x([0, 9])
    circuit.measure([0, 9, 4], [8, 1, 0])
    result = NoisySampler(get_device("line:10"), scale=0).run([circuit], shots=7).result()
    assert result[0].data.c.get_counts() == {"0100000010": 7}


def test_what_cannot_be_simulated_is_refused():
    sampler = NoisySampler(get_device("line:40"))
    foreign = QuantumCircuit(2)
    foreign.h(0)
    foreign.measure_all()
    for circuit, words in ((chain(40, 12), "40 qubits would take"), (foreign, "has no h")):
        with pytest.raises(ValueError, match=words):
            sampler.run([circuit])


@pytest.mark.parametrize(
    "options", [{"scale": -1}, {"readout_bias": 2}, {"crosstalk": np.nan}, {"shots_per_history": 0}]
)
def test_a_bad_option_is_refused_by_its_name(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        NoisySampler(get_device("line:2"), **options)

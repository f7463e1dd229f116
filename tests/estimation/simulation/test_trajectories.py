import numpy as np
import pytest

from qiskit_tt_workflows import NoisySampler
from qiskit_tt_workflows.estimation.simulation import sizes
from tests.estimation.cases import chain
from tests.helpers import fake

SHOTS = 6000


@pytest.mark.parametrize("scale", [0, 6])
@pytest.mark.parametrize(
    ("name", "sharing"), [("statevector", 1), ("statevector", 4), ("matrix_product_state", 1)]
)
def test_aer_draws_from_the_distribution_of_the_density_matrix(name, sharing, scale, monkeypatch):
    method = sizes.SimulationMethod(1.0, name, sharing)
    monkeypatch.setattr(sizes, "quickest_method", lambda *_, **__: method)
    sampler = NoisySampler(fake("ManilaV2"), seed=1, scale=scale, readout_bias=0.5, idle_decay=True)
    circuit = chain(3).remove_final_measurements(inplace=False)
    circuit.add_register(*chain(3).cregs)
    circuit.measure([2, 0, 1], range(3))
    (expected,) = sampler.probabilities(circuit, np.zeros((1, 0)))
    outcomes = sampler.run([circuit], shots=SHOTS).result()[0].data.meas.array.ravel()
    counts = np.bincount(outcomes, minlength=8)
    assert np.all(abs(counts - SHOTS * expected) <= 4 * np.sqrt(SHOTS * expected) + 1)

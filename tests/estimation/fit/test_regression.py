import numpy as np
import pytest

from qiskit_tt_mappers.ansatz.lattices import lattice_model
from qiskit_tt_workflows import NoisySampler, estimate
from qiskit_tt_workflows.estimation.fit.regression import Probes, Regression
from tests.estimation.cases import LINE, exact
from transpiler_passes import compile_evolution


def regression(misses):
    expected, tiny = np.tile(np.eye(2), (4, 1)), np.full(8, 1e-8)
    return Regression(Probes(expected, np.array(misses), tiny, tiny, np.arange(8) // 2), 0.3, 0)


def test_what_the_probes_share_is_corrected_and_what_they_do_not_is_misfit():
    shared, scattered = regression([0.05, -0.02] * 4), regression([0.05, -0.02, -0.05, 0.02] * 2)
    assert shared.relative_errors() == pytest.approx([0.05, -0.02], abs=1e-3)
    assert scattered.relative_errors() == pytest.approx([0, 0], abs=1e-3)
    small, large = (fit.uncertainty(np.ones(2), 0, 0)[1] ** 0.5 for fit in (shared, scattered))
    assert small < 0.005 and 0.04 < large < 0.1


def test_a_hopping_that_no_twin_moves_is_corrected():
    """From the staggered state, free fermions keep a kinetic energy of 0 at all times."""
    hamiltonian, occupied = lattice_model("hubbard", 1, 3)
    options = {"time": 0.5, "steps": 4, "method": "sliding", "seed": 1, "effort": 0.02, "n_jobs": 1}
    compiled = compile_evolution(hamiltonian, LINE, occupied=occupied, **options)
    sampler = NoisySampler(LINE, seed=1)
    result = estimate(compiled, hamiltonian, sampler, shots=500_000, seed=1)
    truth = exact(compiled, hamiltonian)
    assert abs(result.value - truth) < 2 * result.error < abs(result.raw - truth) / 2

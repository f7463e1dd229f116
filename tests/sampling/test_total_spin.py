import numpy as np
import pytest
from pyscf import fci

from qiskit_tt_workflows.sampling.total_spin import TotalSpin


@pytest.mark.parametrize(
    ("particles", "spin"), [((2, 2), 0), ((2, 2), 1), ((3, 2), 1.5), ((1, 3), 1), ((1, 3), 2)]
)
def test_the_penalty_is_formed_in_the_whole_space_and_then_projected(particles, spin):
    everything = [fci.cistring.make_strings(range(5), count) for count in particles]
    size = len(everything[0]) * len(everything[1])
    square = np.array([fci.spin_op.contract_ss(row, 5, particles).ravel() for row in np.eye(size)])
    whole = square - spin * (spin + 1) * np.eye(size)
    if 2 * spin > abs(particles[0] - particles[1]):
        whole = whole @ whole
    values = np.linalg.eigvalsh(whole)
    kept = np.arange(size).reshape(len(everything[0]), -1)[::2, 1:].ravel()
    expected = whole[np.ix_(kept, kept)] / values[values > 1e-6].min()
    strings = (everything[0][::2], everything[1][1:])
    apply, diagonal = TotalSpin(np.eye(5), particles).penalty(strings, spin)
    assert np.allclose(apply(np.eye(len(kept))), expected)
    assert np.allclose(diagonal, expected.diagonal())

import numpy as np
import pytest
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import get_device
from qiskit_tt_workflows import NoisySampler, estimate
from tests.estimation.cases import (
    LINE,
    dimer_series,
    evolved,
    exact,
    hubbard,
    misses_and_errors,
    number,
    rms,
)

pytestmark = pytest.mark.filterwarnings("error:the signal")


def test_a_series_is_corrected_with_honest_errors():
    series, operators, truth = dimer_series()
    sampler = NoisySampler(LINE, seed=1, scale=2, readout_bias=0.5)
    rows = estimate(series, operators, sampler, shots=900_000, seed=1)
    misses, errors = misses_and_errors(rows, truth)
    assert rms(misses) < rms([[entry.raw for entry in row] for row in rows] - truth) / 8
    assert np.mean(abs(misses) < 2 * errors) >= 0.9 and rms(misses / errors) > 0.3


def test_the_correction_holds_where_almost_no_shot_keeps_the_particle_numbers():
    count = 13
    terms = {
        " ".join(f"{action}_{mode + 4 * dimer}" for action, mode in term): value
        for dimer in range(count)
        for term, value in hubbard(2).terms()
    }
    occupied = [4 * dimer + mode for dimer in range(count) for mode in (0, 3)]
    device = get_device(f"line:{4 * count}")
    wide = evolved(FermionicOp(terms, 4 * count), device, occupied=occupied, time=0.8, steps=4)
    operators = [number(4 * dimer, 4 * dimer + 3) for dimer in range(count)]
    sampler = NoisySampler(device, seed=1, scale=2)
    row = estimate(wide, operators, sampler, shots=50_000, seed=1)
    truth = dimer_series()[2][1, 2]
    misses, errors = misses_and_errors([row], truth)
    assert rms(misses) < rms([entry.raw - truth for entry in row]) / 4
    assert np.mean(abs(misses) < 2 * errors) >= 0.9


def test_a_weak_pairing_breaks_the_particle_number_in_the_end():
    terms = FermionicOp({"+_0 -_1": 1, "+_0 +_1": 1e-4}, 2)
    compiled = evolved(terms + terms.adjoint(), occupied=[], time=7000, method="auto")
    pairs = FermionicOp({"+_0 +_1": 1j}, 2)
    operator = pairs + pairs.adjoint()
    assert exact(compiled, operator) == pytest.approx(-0.98545, abs=1e-5)
    result = estimate(compiled, operator, NoisySampler(LINE, seed=1, scale=0), shots=10**5, seed=1)
    assert abs(result.value + 0.98545) < 3 * result.error < 0.02


def test_a_quench_from_the_vacuum_keeps_its_signal():
    terms = FermionicOp({"+_0 -_1": 1, "+_1 -_2": 1, "+_0 +_1": 0.7, "+_1 +_2": 0.7}, 3)
    compiled = evolved(terms + terms.adjoint(), occupied=[], time=1.0, steps=2, method="auto")
    for idle in (compiled, evolved(hubbard(2), occupied=[], time=1.0)):
        result = estimate(idle, number(1), NoisySampler(LINE, seed=1, scale=0), shots=10**4, seed=1)
        assert result.signal > 0.9
        assert abs(result.value - exact(idle, number(1))) <= 3 * result.error + 1e-12

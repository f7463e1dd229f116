import numpy as np
import pytest
from qiskit.primitives import BitArray

from qiskit_tt_workflows.sampling.samples import occupation_rows, warn_if_misread
from qiskit_tt_workflows.sampling.subspace import StringHamiltonian
from tests.sampling.systems import exact_shots, workload


@pytest.mark.parametrize(
    "samples",
    [{"0011": 2}, BitArray.from_counts({"0011": 2}, 4), [[1, 1, 0, 0]] * 2],
    ids=["counts", "bits", "rows"],
)
def test_every_form_has_mode_0_where_it_says(samples):
    assert occupation_rows(samples, None, 4).tolist() == [[True, True, False, False]] * 2


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        ({"011": 1}, "3 bits, but the problem has 4"),
        ({"0011": 0.5}, "whole numbers"),
        ({3: 1}, "strings of 0 and 1"),
        ({"0011": 1, "11": 1}, "differ in length"),
        ({}, "from 1 to"),
        ([[0, 1, 2, 0]], "array of 0 and 1"),
        (np.zeros((0, 4)), "no shot"),
    ],
)
def test_bad_samples_are_named(samples, message):
    with pytest.raises((TypeError, ValueError), match=message):
        occupation_rows(samples, None, 4)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["h4", "h6_stretched", "n2"])
@pytest.mark.parametrize("flips", [0.0, 0.1, 0.5])
def test_the_right_order_gets_no_warning_however_noisy_the_shots(name, flips):
    hamiltonian, rows = StringHamiltonian(workload(name)), exact_shots(name, 3000, flips=flips)
    warn_if_misread(hamiltonian, rows, rows[:, ::-1], "they are reversed")
    if flips < 0.5:
        with pytest.warns(UserWarning, match="far lower if they are reversed"):
            warn_if_misread(hamiltonian, rows[:, ::-1], rows, "they are reversed")

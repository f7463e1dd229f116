import numpy as np
import pytest
from qiskit.primitives import BitArray, StatevectorSampler
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers import FermionicAnsatz
from qiskit_tt_workflows.sampling import shots
from qiskit_tt_workflows.sampling.shots import occupation_rows, take
from tests.helpers import molecule
from transpiler_passes import compile_ansatz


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


def test_many_shots_are_cut_into_pubs_of_one_job(monkeypatch):
    class Recording(StatevectorSampler):
        def run(self, pubs, *, shots=None):
            jobs.append([pub[2] for pub in pubs])
            return super().run(pubs)

    jobs = []
    monkeypatch.setattr(shots, "_PUB_SHOTS", 40)
    ansatz = FermionicAnsatz.uccsd(molecule()[0], angles="mp2")
    compiled = compile_ansatz(ansatz, CouplingMap.from_line(4), seed=1, effort=0.03)
    assert take(compiled, Recording(seed=1), 100).num_shots == 100
    assert jobs == [[40, 40, 20]]

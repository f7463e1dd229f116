import csv
import json

import numpy as np
import pytest

from qiskit_tt_workflows.quenches.quench import result_of
from tests.evolutions import exact_state
from tests.quenches.runs import MODEL, finished, result

BITS = np.arange(64)[:, None] >> np.arange(6) & 1
UP, DOWN = BITS[:, ::2], BITS[:, 1::2]


def test_the_exact_curves_are_those_of_natures_matrix():
    found = result()
    for k, time in enumerate(found.times):
        weights = np.abs(exact_state(MODEL, time)) ** 2
        spins = UP - DOWN
        connected = weights @ (spins[:, 0] * spins[:, 1]) - np.prod(weights @ spins[:, :2])
        np.testing.assert_allclose(found["density"].exact[k], weights @ (UP + DOWN), atol=1e-9)
        assert found["spin_correlation"].exact[k, 0] == pytest.approx(connected)
        staggered = weights @ spins @ [1, -1, 1] / 3
        assert found["staggered_magnetisation"].exact[k] == pytest.approx(staggered)


def test_the_device_is_judged_by_its_own_circuits_and_the_trotter_error_stands_apart():
    density = result()["density"]
    misses = np.abs(density.values - density.noiseless)
    assert (misses < 3.5 * density.errors).all() and density.errors.max() < 0.03
    assert misses.mean() < np.abs(density.raw - density.noiseless).mean() / 2
    assert 1e-3 < np.abs(density.noiseless - density.exact).max() < 0.05


def test_files_hold_every_value_with_labels_as_text_and_gaps_where_there_is_no_control(tmp_path):
    experiment, rows = finished()
    plan = experiment.metadata["quench"]
    shortened = plan | {
        "controls": plan["controls"] | {"noiseless": plan["controls"]["noiseless"][:1]}
    }
    found = type(result())(_plan=shortened, _rows=rows)
    found.save_csv(tmp_path / "q.csv")
    text = (tmp_path / "q.csv").read_text()
    lines = [row for row in csv.DictReader(text.splitlines()) if row["label"] == "sites 1-2"]
    spin = [row for row in lines if row["quantity"] == "spin_correlation"]
    assert '"sites 1-2"' in text and [bool(row["noiseless"]) for row in spin] == [
        True,
        False,
        False,
    ]
    due = result_of(experiment, rows)["spin_correlation"].values[:, 1]
    assert [float(row["value"]) for row in spin] == due.tolist()
    saved = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    assert saved["quantities"]["density"]["noiseless"][2] == [None] * 3


@pytest.mark.parametrize("change", [{"times": [0.3]}, {"focus": None}, {"controls": {}}])
def test_a_damaged_record_is_refused(change):
    experiment, rows = finished()
    with pytest.raises(ValueError, match="damaged"):
        type(result())(_plan=experiment.metadata["quench"] | change, _rows=rows)


def test_an_unknown_quantity_lists_the_others():
    with pytest.raises(KeyError, match="double_occupancy"):
        result()["doublons"]

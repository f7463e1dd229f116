import json

import numpy as np
import pytest
from qiskit.circuit import Parameter
from qiskit_nature.second_q.operators import FermionicOp, MajoranaOp

from qiskit_tt_mappers import lattice_model, load_operator, save_operator
from qiskit_tt_mappers.algebra.conventions import spin_order_of, with_spin_order
from tests.helpers import ROOT, random_operator


@pytest.mark.parametrize(
    "operator",
    [
        random_operator(np.random.default_rng(0), 5),
        FermionicOp({"+_0 -_1": 1e-30}, 7),
        MajoranaOp({"_0 _3": 2j}, 6),
    ],
)
def test_an_operator_comes_back_exactly(operator, tmp_path):
    save_operator(operator, tmp_path / "f")
    loaded = load_operator(tmp_path / "f")
    assert type(loaded) is type(operator) and dict(loaded) == dict(operator)
    assert loaded.register_length == operator.register_length


def test_the_saved_sample_opens():
    loaded = load_operator(ROOT / "tests/formats/v1/operator_hubbard.json")
    assert dict(loaded) == dict(lattice_model("hubbard", 2).hamiltonian)


@pytest.mark.parametrize("term", [["+_9", 1, 0], ["a", 1, 0], ["+_0", "1", 0], ["+_0", 1]])
def test_a_bad_term_is_refused(term):
    document = json.loads((ROOT / "tests/formats/v1/operator_hubbard.json").read_text())
    with pytest.raises(ValueError, match="damaged"):
        load_operator({**document, "terms": [term]})


def test_a_symbolic_operator_is_not_saved(tmp_path):
    with pytest.raises(ValueError, match="not a finite number"):
        save_operator(FermionicOp({"+_0": Parameter("a")}), tmp_path / "f")


def test_the_spin_order_is_saved_and_a_missing_key_is_named(tmp_path):
    marked = with_spin_order(FermionicOp({"+_0 -_0": 1.0}, 2), "interleaved")
    save_operator(marked, tmp_path / "f")
    assert spin_order_of(load_operator(tmp_path / "f")) == "interleaved"
    document = json.loads((tmp_path / "f").read_text())
    for key in ("kind", "num_modes", "terms"):
        (tmp_path / "g").write_text(json.dumps({k: v for k, v in document.items() if k != key}))
        with pytest.raises(ValueError, match=f"the key '{key}' is missing"):
            load_operator(tmp_path / "g")

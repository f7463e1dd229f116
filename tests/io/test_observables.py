import json

import pytest
from hypothesis import given
from qiskit.circuit import Parameter
from qiskit.quantum_info import SparsePauliOp

from qiskit_tt_mappers import load_observable
from qiskit_tt_mappers.io.observables import save_observable
from tests.helpers import seeds


@given(random=seeds)
def test_every_coefficient_survives_however_small(tmp_path, random):
    labels = ["".join(random.choice(list("IXYZ"), 5)) for _ in range(6)]
    operator = SparsePauliOp(labels, random.normal(size=6) * 10.0 ** random.integers(-30, 5, 6))
    save_observable(operator, tmp_path / "o.json")
    assert load_observable(tmp_path / "o.json").to_list() == operator.to_list()


@pytest.mark.parametrize("values", [[1, 1j], [1e7, 1e-3j], [1, Parameter("x")], [1, float("nan")]])
def test_only_real_numbers_are_saved(tmp_path, values):
    with pytest.raises(ValueError, match="real"):
        save_observable(SparsePauliOp(["I", "X"], values), tmp_path / "o.json")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "term", [["XX", [0], 1], ["Q", [0], 1], ["X", [-1], 1], ["XZ", [1, 1], 1], ["X", [0], "1"]]
)
def test_a_damaged_term_is_refused(tmp_path, term):
    document = {"format": "qiskit-tt-observable", "version": 1, "num_qubits": 2, "terms": [term]}
    (tmp_path / "o.json").write_text(json.dumps(document))
    with pytest.raises(ValueError, match="damaged"):
        load_observable(tmp_path / "o.json")

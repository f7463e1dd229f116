import numpy as np
import pytest
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import FermionicAnsatz
from tests.evolutions import distance, formula_state
from tests.helpers import jw


@pytest.mark.parametrize(("kind", "sign"), [("singlets", -1), ("triplets", 1)])
def test_crossing_pairs_are_what_their_creation_operators_make(kind, sign):
    pairs = [(0, 2), (3, 1)]
    vector = np.eye(2**10)[1 << 9]
    for i, j in pairs:
        terms = {f"+_{2 * i} +_{2 * j + 1}": 1, f"+_{2 * i + 1} +_{2 * j}": sign}
        vector = jw(FermionicOp(terms, 10), 10).to_matrix(sparse=True) @ vector / 2**0.5
    ansatz = getattr(FermionicAnsatz, kind)(5, pairs, occupied=[9])
    assert distance(formula_state(ansatz), vector) < 1e-7
    assert FermionicAnsatz.load(ansatz.to_dict()).conventions.spin_order == "interleaved"


@pytest.mark.parametrize(
    ("pairs", "cause"),
    [([(0, 1), (1, 2)], "twice"), ([(1, 1)], "twice"), ([(0, 3)], "0 to 2"), ([0, 1], "two site")],
)
def test_refusals(pairs, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        FermionicAnsatz.singlets(3, pairs)

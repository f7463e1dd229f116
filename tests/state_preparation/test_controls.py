"""Controls that the reachable determinants make redundant."""

import numpy as np
import pytest

from qiskit_tt_mappers.algebra.paulis import from_label
from tests.strings import (
    matrix,
)
from transpiler_passes.state_preparation.controls import with_fewest_controls
from transpiler_passes.steps.reachable import Reachable

DOUBLE = {
    "XXXY": 1,
    "XXYX": 1,
    "XYXX": -1,
    "YXXX": -1,
    "YYYX": -1,
    "YYXY": -1,
    "YXYY": 1,
    "XYYY": 1,
}


@pytest.mark.parametrize(
    ("states", "count"), [([3], 1), ([3, 5], 2), ([3, 1, 2, 0], 4), (range(16), 8)]
)
def test_fewer_strings_act_alike_on_those_states(states, count):
    strings, reachable = [(from_label(label, 4), w) for label, w in DOUBLE.items()], Reachable()
    reachable.states = np.array(states, np.uint64)
    fewer = with_fewest_controls(strings, reachable, 4)
    before, after = (
        sum(w * matrix(s, 4) for s, w in row)[:, reachable.states] for row in (strings, fewer)
    )
    assert len(fewer) == count and np.allclose(before, after) and before.any()

"""The bit strings that rotations reach."""

import numpy as np
from qiskit.quantum_info import (
    SparsePauliOp,
)
from scipy.linalg import expm

from qiskit_tt_mappers.algebra.paulis import from_label
from transpiler_passes.steps.reachable import Reachable


def test_they_are_the_support_of_a_state_at_generic_angles():
    rows = [[("IIX", 1)], [("IXX", 1), ("IYY", 1)], [("XXI", 1), ("YYI", 1)]]
    reachable, state = Reachable(), np.eye(8)[0]
    for row in rows:
        reachable.follow([(from_label(label, 3), weight) for label, weight in row])
        state = expm(-0.3j * SparsePauliOp.from_list(row).to_matrix()) @ state
        assert reachable.states.tolist() == np.flatnonzero(abs(state) > 1e-12).tolist()

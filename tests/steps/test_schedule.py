"""List scheduling."""

import numpy as np
from hypothesis import given
from qiskit.quantum_info import (
    Operator,
)

from qiskit_tt_mappers.algebra.strings import Move, Z
from tests.helpers import (
    seeds,
)
from tests.strings import (
    random_steps,
)
from transpiler_passes.qiskit_io.circuits import to_circuit
from transpiler_passes.qiskit_io.sizes import two_qubit_depth
from transpiler_passes.steps.objective import depth_of, depth_of_pairs
from transpiler_passes.steps.schedule import (
    Lists,
    Operations,
    list_schedule,
    shallower,
)


@given(seeds)
def test_a_shallower_order_is_the_same_operator(random):
    steps = random_steps(random, 5, 60)
    before, after = (to_circuit(row, [0.3], 5) for row in (steps, shallower(steps)))
    assert Operator(after) == Operator(before)
    assert two_qubit_depth(after) <= two_qubit_depth(before) == depth_of(steps)


def test_commuting_gates_on_a_chain_take_two_layers():
    assert depth_of(shallower([Move(q, Z, q + 1, Z) for q in range(20)])) <= 3


def test_the_longest_chain_goes_first():
    operations = Operations(Lists.of([[0], [0], [1]]), np.array([1, 1, 5]), Lists.of([[], [2], []]))
    order, depth = list_schedule(operations, np.zeros(3))
    assert order[0] == 1 and depth == 6


def test_repeats_overlap_in_depth():
    assert depth_of_pairs([(0, 1), (1, 2), (2, 3)] * 3) == 7 and depth_of_pairs([]) == 0

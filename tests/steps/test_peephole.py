"""Cancelling and merging moves."""

from hypothesis import given
from qiskit.quantum_info import (
    Operator,
)

from tests.helpers import (
    seeds,
)
from tests.strings import (
    random_steps,
)
from transpiler_passes.qiskit_io.circuits import to_circuit
from transpiler_passes.steps.frame import count_moves
from transpiler_passes.steps.peephole import simplify


@given(seeds)
def test_the_peephole_keeps_the_operator(random):
    steps = random_steps(random, 3, 60)
    simpler, phase = simplify(steps)
    assert count_moves(simpler) < count_moves(steps)
    assert Operator(to_circuit(simpler, [0.3], 3, phase)) == Operator(to_circuit(steps, [0.3], 3))

"""The frame against Qiskit's ``Clifford``."""

from hypothesis import given
from qiskit.quantum_info import (
    Clifford,
    Pauli,
)

from qiskit_tt_mappers.algebra.paulis import to_label
from tests.helpers import (
    seeds,
)
from tests.strings import (
    random_steps,
    random_strings,
)
from transpiler_passes.qiskit_io.circuits import to_circuit
from transpiler_passes.steps.frame import Frame


@given(seeds)
def test_pushing_and_pulling_are_qiskits_conjugations(random):
    steps, frame, [string] = random_steps(random, 4, 20, -1), Frame(4), random_strings(random, 4, 1)
    for step in steps:
        frame.apply(step)
    clifford, pauli = Clifford(to_circuit(steps, [], 4)), Pauli(to_label(string, 4))
    assert Pauli(to_label(frame.push(string), 4)) == pauli.evolve(clifford, frame="s")
    assert Pauli(to_label(frame.pull(string), 4)) == pauli.evolve(clifford, frame="h")

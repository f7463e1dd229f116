"""What a method hands over."""

import pytest
from hypothesis import given
from qiskit.quantum_info import (
    Statevector,
)

from qiskit_tt_mappers.annealing.driver import Settings
from tests.helpers import (
    random_ansatz,
    seeds,
)
from tests.strings import (
    SHAPES,
)
from transpiler_passes.qiskit_io.circuits import preparation_circuit
from transpiler_passes.state_preparation.methods import by_frame


@given(seeds)
def test_the_constant_qubits_have_places_of_their_own_and_no_gates(random):
    ansatz = random_ansatz(random, 6, 3)[0].with_angles([0.1, 0.2, 0.3])
    found = by_frame(ansatz, SHAPES["grid"], Settings(1, 0.01, 1))
    circuit, (_, ends, constant) = (
        preparation_circuit(found, ansatz, ansatz.angles, 6),
        found.placement,
    )
    assert sorted(ends) == list(range(6)) and len(constant) >= 3
    assert Statevector(circuit).probabilities([ends[k] for k in constant])[0] == pytest.approx(1)

"""Two-qubit unitaries with no approximation."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import (
    Operator,
    SparsePauliOp,
    random_unitary,
)
from scipy.linalg import expm

from tests.helpers import (
    seeds,
)
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates
from transpiler_passes.qiskit_io.two_qubit import exact_circuit


@given(seeds, st.sampled_from([0, 1e-9, 1e-5, 1]), st.sampled_from([0, np.pi / 4]))
def test_a_unitary_near_a_simpler_class_is_not_rounded_to_it(random, distance, centre):
    core = SparsePauliOp(["XX", "YY", "ZZ"], [centre, 0, 0] + distance * random.normal(size=3))
    sides = [np.kron(*(random_unitary(2, random).data for _ in range(2))) for _ in range(2)]
    wanted = sides[0] @ expm(1j * core.to_matrix()) @ sides[1]
    circuit = exact_circuit(wanted)
    assert np.abs(Operator(circuit).data - wanted).max() < 1e-12
    assert count_two_qubit_gates(circuit) <= (3 if distance in (0, 1) else 6)

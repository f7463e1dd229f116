"""The reference state's free gates, against Nature's Jordan-Wigner."""

import pytest
from hypothesis import given
from qiskit.quantum_info import (
    Statevector,
)

from qiskit_tt_mappers import TableMapper
from tests.helpers import (
    jw,
    jw_state,
    random_ansatz,
    random_hermitian,
    seeds,
)
from tests.strings import (
    product_of,
)
from transpiler_passes.state_preparation.reduction import reduce_ansatz


@given(seeds)
def test_the_remaining_rotations_make_the_state_on_fewer_qubits(random):
    (ansatz, generators), angles = random_ansatz(random, 5, 4), random.normal(size=4)
    reduction, probe = (
        reduce_ansatz(5, ansatz.occupied, ansatz.terms),
        random_hermitian(random, 5, 30),
    )
    strings = [rotation.string for rotation in reduction.rotations]
    state = product_of(strings, [r.weight * angles[r.generator] for r in reduction.rotations], 5)[
        :, 0
    ]
    due = jw_state(5, ansatz.occupied, generators, angles).expectation_value(jw(probe, 5))
    assert Statevector(state.copy()).expectation_value(
        TableMapper(reduction.encoding).map(probe)
    ) == pytest.approx(due)
    assert reduction.rank <= 4 and not any(string.support >> reduction.rank for string in strings)

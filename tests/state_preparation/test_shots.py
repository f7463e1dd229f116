"""The estimate of shots, against variances from a state vector."""

import numpy as np
import pytest
from hypothesis import given

from qiskit_tt_mappers.algebra.hermitian import hermitian_terms, terms_to_operator
from qiskit_tt_mappers.algebra.strings import PauliString
from tests.helpers import (
    jw,
    jw_state,
    random_ansatz,
    random_hermitian,
    seeds,
)
from transpiler_passes.state_preparation.shots import ShotModel


@given(seeds)
def test_terms_that_never_share_a_group_add_their_deviations(random):
    (ansatz, generators), angles = random_ansatz(random, 4, 4), random.normal(size=4).tolist()
    terms = hermitian_terms([random_hermitian(random, 4, 4, (2, 4))], 4, "")[0][:3]
    state = jw_state(4, ansatz.occupied, generators, angles)
    means = [state.expectation_value(jw(terms_to_operator([t], 4), 4)).real for t in terms]
    due = (
        sum(np.sqrt(max(0, t.weight**2 - mean**2)) for t, mean in zip(terms, means, strict=True))
        ** 2
    )
    apart = {k: PauliString.single(0, k + 1) for k in range(len(terms))}
    assert ShotModel(ansatz.with_angles(angles), terms).shots(apart) == pytest.approx(due, abs=1e-6)

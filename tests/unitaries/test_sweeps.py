"""Repeated and mirrored sweeps."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qiskit_tt_mappers.annealing.driver import Settings
from tests.helpers import (
    seeds,
)
from tests.strings import (
    SHAPES,
    assert_is_product,
    random_strings,
)
from transpiler_passes.steps.program import Request
from transpiler_passes.unitaries import sweeps


@given(
    seeds,
    st.sampled_from([(False,) * 4, (False, True) * 2]),
    st.booleans(),
    st.sampled_from([0, 12, 99]),
)
def test_every_sweep_takes_one_order_or_its_reverse(random, backward, is_free, across):
    strings, graph = random_strings(random, 6, 6, 3), SHAPES["grid"]
    request = Request(strings, [0] * 6 if is_free else (), True, True)
    with pytest.MonkeyPatch.context() as patch:
        for name in ("_MAX_ACROSS", "_MAX_PAIRS_ACROSS"):
            patch.setattr(sweeps, name, across)
        program = sweeps.swept_program(request, backward, graph, Settings(1, 0.1, 1))
    order = [k for k in program.order if k < 6] if is_free else list(range(6))
    whole = [6 * n + k for n, b in enumerate(backward) for k in order[:: 1 - 2 * b]]
    assert_is_product(program, strings * len(backward), graph, whole)


def test_a_thousand_steps_are_searched_as_a_few(monkeypatch):
    contest, sizes = sweeps.Contest, []
    monkeypatch.setattr(
        sweeps, "Contest", lambda r, g: sizes.append(len(r.strings)) or contest(r, g)
    )
    strings = random_strings(np.random.default_rng(0), 6, 8)
    program = sweeps.swept_program(
        Request(strings), [False] * 1000, SHAPES["line"], Settings(1, 0.1)
    )
    assert 8 < sum(sizes) <= 3008 and sorted(program.order) == list(range(8000))

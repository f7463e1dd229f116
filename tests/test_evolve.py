"""compile_evolution against expm, free fermions and known sizes."""

import numpy as np
import pytest

from tests.evolutions import (
    assert_applies_its_ansatz,
    compiled_on,
    disordered,
    distance,
    exact_state,
    formula_state,
    grid_edges,
)
from tests.helpers import random_hermitian

SQUARE, TRIANGLES = grid_edges(2, 2), grid_edges(2, 3, ((0, 1), (1, 0), (1, 1)))
EVERYTHING = {"phases": True, "pairing": True, "neighbours": True}
CASES = {
    "sliding": ("line:8", disordered(SQUARE, 2, **EVERYTHING)),
    "swap_network": ("line:6", disordered(TRIANGLES, 1, **EVERYTHING)),
    "ladder": ("grid:3x4", disordered(SQUARE, 2, phases=True)),
    "compact": ("full:7", disordered(grid_edges(2, 3), 1, **EVERYTHING)),
    "frame": ("line:4", (random_hermitian(np.random.default_rng(1), 4, 8, (1, 2, 4)), [0, 3])),
}


@pytest.mark.parametrize("order", [1, 2, 4])
@pytest.mark.parametrize("method", CASES)
def test_each_method_converges_to_expm_at_its_order(method, order):
    device, model = CASES[method]
    errors, exact = [], exact_state(model, 0.2)
    for steps in (3, 9) if order == 1 else (1, 3):
        compiled = compiled_on(device, model, method=method, time=0.2, steps=steps, order=order)
        assert compiled.method == method
        errors.append(distance(formula_state(compiled.ansatz), exact))
        if not errors[1:]:
            assert_applies_its_ansatz(compiled)
    assert np.log(errors[0] / errors[1]) / np.log(3) > order - 0.15

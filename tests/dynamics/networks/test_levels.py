import numpy as np
import pytest

from tests.evolutions import compiled_on, disordered, grid_edges
from transpiler_passes.dynamics.networks.levels import effort_levels

MEASURES = {
    "gates": lambda compiled: compiled.two_qubit_gates,
    "depth": lambda compiled: compiled.two_qubit_depth,
    "balanced": lambda compiled: compiled.two_qubit_gates * compiled.two_qubit_depth**0.25,
}


def irregular(size, seed):
    random = np.random.default_rng(seed)
    pairs = {(a, size + int(b)) for a in range(size) for b in (a, *random.integers(size, size=2))}
    return disordered(sorted(pairs), spins=1, seed=seed)


def test_the_levels_of_less_effort_are_among_those_of_more():
    levels = [effort_levels(effort) for effort in (0, 0.02, 0.3, 1, 3, 100)]
    assert all(own == levels[-1][: len(own)] for own in levels)
    assert len(set(map(len, levels))) == len(levels)


@pytest.mark.parametrize(
    ("model", "method"),
    [
        (irregular(8, seed=0), "sliding"),
        (irregular(7, seed=1), "swap_network"),
        (disordered(grid_edges(2, 3, ((0, 1), (1, 0), (1, 1))), spins=2), "ladder"),
    ],
)
def test_neither_more_effort_nor_another_objective_does_worse_by_the_measure(model, method):
    best = dict.fromkeys(MEASURES, np.inf)
    for effort in (0.01, 0.03, 0.1):
        options = {"steps": 3, "seed": 2, "effort": effort, "method": method}
        results = {name: compiled_on("grid:4x5", model, objective=name, **options) for name in best}
        for name, measure in MEASURES.items():
            assert measure(results[name]) == min(map(measure, results.values())) <= best[name]
            best[name] = measure(results[name])

import numpy as np
import pytest
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers import (
    CliffordAnnealedMapper,
    load_mapper,
)
from qiskit_tt_mappers.algebra.bits import mask_of
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from tests.helpers import random_hermitian


def weights(operator):
    return (operator.paulis.x | operator.paulis.z).sum(axis=1)


@pytest.mark.parametrize("cost", ["weight", "weighted", "steiner"])
@pytest.mark.parametrize("size", [6, 70])
def test_the_kernels_running_cost_matches_a_plain_count(cost, size):
    random, device = np.random.default_rng(size), CouplingMap.from_grid(9, 9)
    operators = [random_hermitian(random, size, 8 if size < 9 else 50, (2, 4)) for _ in range(2)]
    options = {"device": device} if cost == "steiner" else {}
    mapper = CliffordAnnealedMapper(
        operators, seed=1, effort=0.1 if size < 9 else 0.002, cost=cost, **options
    )
    images = mapper.map(operators)
    if cost == "steiner":
        layout = np.array(mapper.initial_layout())
        trees = SteinerTrees(DeviceGraph.of(device).subgraph(layout.tolist()))
        plain = sum(
            trees.cost(mask_of(q)) for image in images for _, q, _ in image.to_sparse_list()
        )
    else:
        plain = sum(weights(i) @ np.abs(i.coeffs) ** (cost == "weighted") for i in images)
    assert mapper.cost == pytest.approx(plain) and mapper.cost < mapper.history[0]
    assert list(mapper.history) == sorted(mapper.history, reverse=True)
    assert load_mapper(mapper.to_dict()).history == mapper.history

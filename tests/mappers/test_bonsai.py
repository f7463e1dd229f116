"""The results of the Bonsai paper (arXiv:2212.09731)."""

import numpy as np
import pytest
from qiskit.transpiler import CouplingMap
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import BonsaiMapper
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import SteinerTrees

PARENTS = [0, 0, 0, 1, 2, 3, 4, 4, 5, 5, 6, 6, 7, 8, 9, 10, 11, 12, 13, 13, 14, 14, 15, 15, 16, 16]
PARENTS += [17, 17, 18, 18, 22, 26, 30, 31, 32, 33]
HEAVY_HEX_37 = CouplingMap([*((p, k) for k, p in enumerate(PARENTS, 1)), (31, 23), (32, 27)])


@pytest.mark.parametrize(("labelling", "localised"), [("homogeneous", 16), ("heterogeneous", 27)])
def test_localised_modes_on_37_qubits(labelling, localised):
    mapper = BonsaiMapper(HEAVY_HEX_37, labelling=labelling)
    spread = mapper.encoding(37).delocalisation()
    assert (spread == 0).sum() == localised and spread.sum() == 37 - 8
    assert mapper.virtual_edges(37) == []


@pytest.mark.parametrize("labelling", ["homogeneous", "heterogeneous"])
def test_single_excitations_need_no_swaps_on_37_qubits(labelling):
    mapper, trees = (
        BonsaiMapper(HEAVY_HEX_37, labelling=labelling),
        SteinerTrees(DeviceGraph.of(HEAVY_HEX_37)),
    )
    strings = [s.relabelled(mapper.initial_layout(37)) for s in mapper.encoding(37).strings]
    supports = [a.times(b).support for k, a in enumerate(strings) for b in strings[:k]]
    assert all(trees.nodes(support) == support for support in supports)


def test_weight_grows_as_the_root_of_the_size_on_heavy_hex():
    devices = [CouplingMap.from_heavy_hex(distance) for distance in (5, 9, 13, 19)]
    sizes = [device.size() for device in devices]
    weights = [BonsaiMapper(d).encoding(d.size()).weights().mean() for d in devices]
    assert np.polyfit(np.log(sizes), np.log(weights), 1)[0] == pytest.approx(0.5, abs=0.07)


def test_a_peripheral_root_trades_weight_for_localisation():
    centre, edge = (
        BonsaiMapper(HEAVY_HEX_37, root=r).encoding(37) for r in ("center", "periphery")
    )
    assert centre.weights().max() < edge.weights().max()
    assert centre.delocalisation().sum() > edge.delocalisation().sum()


def test_a_star_needs_virtual_edges():
    mapper = BonsaiMapper(CouplingMap([(0, k) for k in range(1, 7)]))
    assert len(mapper.virtual_edges(7)) == 3 and all(mapper.encoding(7).criteria())


@pytest.mark.parametrize(
    ("labelling", "root", "counts"),
    [("homogeneous", 2, {0: 16, 1: 13, 2: 8}), ("heterogeneous", 14, {0: 27, 1: 6, 3: 3, 14: 1})],
)
def test_delocalisations_are_those_of_table_one(labelling, root, counts):
    mapper = BonsaiMapper(HEAVY_HEX_37, labelling=labelling)
    spread = mapper.encoding(37).delocalisation()
    assert spread[mapper.initial_layout(37).index(0)] == root
    assert dict(zip(*np.unique(spread, return_counts=True), strict=True)) == counts


def test_the_worst_excitations_on_37_qubits_are_those_of_figure_seven():
    mapper = BonsaiMapper(HEAVY_HEX_37)
    mode = {qubit: k for k, qubit in enumerate(mapper.initial_layout(37))}
    single = f"+_{mode[34]} -_{mode[35]}"
    double = f"+_{mode[27]} +_{mode[34]} -_{mode[35]} -_{mode[36]}"
    paulis = [mapper.map(FermionicOp({label: 1}, 37)).paulis for label in (single, double)]
    assert [(p.x | p.z).any(axis=0).sum() for p in paulis] == [15, 24]


def test_the_products_of_figure_four_fit_a_star_and_not_a_line():
    star = CouplingMap([(0, 1), (0, 2), (0, 3)])
    even = BonsaiMapper(star).encoding(4).strings[::2]
    supports = [a.times(b).support for k, a in enumerate(even) for b in even[:k]]
    on_star, on_line = (SteinerTrees(DeviceGraph.of(d)) for d in (star, CouplingMap.from_line(4)))
    assert all(on_star.nodes(support) == support != 0b1111 for support in supports)
    assert sum(on_line.nodes(support) == 0b1111 for support in supports) == 3

"""The results of the Bonsai paper (arXiv:2212.09731)."""

import numpy as np
import pytest
from hypothesis import given
from qiskit.transpiler import CouplingMap
from qiskit_nature.second_q import mappers
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import BonsaiMapper, Encoding, LinearMapper, TernaryTree, TernaryTreeMapper
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from tests.helpers import (
    is_zero,
    jw,
    random_hermitian,
    random_operator,
    random_tree,
    seeds,
    spectrum,
)

PARENTS = [0, 0, 0, 1, 2, 3, 4, 4, 5, 5, 6, 6, 7, 8, 9, 10, 11, 12, 13, 13, 14, 14, 15, 15, 16, 16]
PARENTS += [17, 17, 18, 18, 22, 26, 30, 31, 32, 33]
HEAVY_HEX_37 = CouplingMap(
    [*((p, k) for k, p in enumerate(PARENTS, 1)), (31, 23), (32, 27), (33, 19)]
)


@given(seeds)
def test_any_tree_meets_the_criteria_and_has_jordan_wigners_spectrum(random):
    size = int(random.integers(1, 7))
    tree, operator = random_tree(random, size), random_hermitian(random, size)
    assert all(tree.encoding().criteria()) and tree.encoding().non_trivial_overlap() == 1
    assert np.allclose(
        spectrum(TernaryTreeMapper(tree).map(operator)), spectrum(jw(operator, size))
    )


@given(seeds)
def test_the_real_variant_has_real_ladder_operators(random):
    mapper = TernaryTreeMapper(random_tree(random, 5), real=True)
    assert mapper.encoding().preserves_fock
    assert not any(
        mapper.map(FermionicOp({f"+_{j}": 1}, 5)).to_matrix().imag.any() for j in range(5)
    )


@pytest.mark.parametrize(
    ("preset", "theirs"),
    [("parity", mappers.ParityMapper), ("bravyi_kitaev", mappers.BravyiKitaevMapper)],
)
@pytest.mark.parametrize("size", [4, 7, 8])
def test_presets_equal_natures_mappers(preset, theirs, size):
    operator = random_operator(np.random.default_rng(size), size)
    assert is_zero(TernaryTreeMapper(preset).map(operator) - theirs().map(operator))


def test_criteria_and_overlap_can_fail():
    assert not Encoding.from_labels(["X", "Z"]).criteria().vacuum_preserving
    assert not Encoding.from_labels(["Y", "X"]).preserves_fock
    assert LinearMapper([[1, 1, 0], [0, 1, 1], [1, 1, 1]]).encoding().non_trivial_overlap() == 3
    with pytest.raises(ValueError, match="anticommute"):
        Encoding.from_labels(["IX", "IY", "XI", "YI"])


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
    "children", [[], [(0, None, None)], [(1, 1, None), (None,) * 3], [(None,) * 3] * 2, [(None,)]]
)
def test_what_is_no_tree_is_refused(children):
    with pytest.raises(ValueError):
        TernaryTree(children)

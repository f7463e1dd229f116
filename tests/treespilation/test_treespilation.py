import numpy as np
import pytest
from qiskit.transpiler import CouplingMap

from benchmarks import cases
from qiskit_tt_mappers import BonsaiMapper, TernaryTree, TernaryTreeMapper, get_device
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph, edge_of
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from qiskit_tt_mappers.encodings.bonsai import grow_bonsai
from tests.helpers import random_ansatz
from transpiler_passes import compile_ansatz
from transpiler_passes.steps.rotations import mapped_rotations
from transpiler_passes.treespilation import moves
from transpiler_passes.treespilation.annealing import treespile

GRID = DeviceGraph.of(CouplingMap.from_grid(4, 4))


@pytest.mark.parametrize("move", range(6))
def test_each_move_changes_the_tree_and_keeps_it_valid(move):
    nodes, counter, seen, apart = (
        moves.to_array(grow_bonsai(GRID, 7)),
        np.ones(1, np.uint64),
        set(),
        False,
    )
    for _ in range(100):
        moves.propose(nodes, np.array([move]), GRID.distances, counter)
        tree, qubits = placed = moves.from_array(nodes)
        assert (
            all(tree.encoding().criteria())
            and len(set(qubits)) == 7
            and (moves.to_array(placed) == nodes).all()
        )
        apart |= any(edge_of(qubits[a], qubits[b]) not in GRID.couplers for a, b in tree.edges())
        seen.add(placed)
    assert len(seen) > 5 and apart == (move == moves.FAR_LEAF)


@pytest.mark.parametrize(
    ("size", "search"), [(6, "connected"), (6, "free"), (6, "modes"), (40, "connected")]
)
def test_the_kernels_running_cost_matches_a_plain_count(size, search):
    graph = GRID if size < 9 else DeviceGraph.of(CouplingMap.from_grid(8, 10))
    generators = random_ansatz(np.random.default_rng(size), size, 12)[0]._terms
    (tree, qubits), history = treespile(size, generators, graph, Settings(1, 0.01), search=search)
    rotations = mapped_rotations(generators, tree.encoding())
    assert (
        history[0]
        > history[-1]
        == sum(2 * SteinerTrees(graph).cost(r.string.relabelled(qubits).support) for r in rotations)
    )
    assert search != "modes" or tree.children == TernaryTree.jordan_wigner(size).children


def test_lih_beats_the_paper_with_one_fixed_tree():
    compiled = compile_ansatz(
        cases.ansatz("lih_majoranic"), get_device("eagle"), "treespilation", seed=1, effort=0.1
    )
    compiled.verify(get_device("eagle"))
    assert compiled.two_qubit_gates < 102
    assert type(compiled.mapper) is TernaryTreeMapper and compiled.mapper.encoding().preserves_fock


def test_the_transpiled_cost_and_a_users_own():
    ansatz, device, hamiltonian = (
        cases.ansatz("lih_majoranic"),
        get_device("grid:4x4"),
        cases.hamiltonian("lih"),
    )
    counted = compile_ansatz(
        ansatz, device, "treespilation", seed=1, effort=0.02, cost="transpiled"
    )
    assert counted.two_qubit_gates <= counted.history[-1]

    def weight(mapper, qubits):
        paulis = mapper.map(hamiltonian).paulis
        return (paulis.x | paulis.z).sum()

    light = compile_ansatz(ansatz, device, "treespilation", seed=1, effort=0.04, cost=weight)
    light.verify(device)
    assert weight(light.mapper, None) == light.history[-1] < weight(BonsaiMapper(device), None)

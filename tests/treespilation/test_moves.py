import numpy as np
import pytest
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers.devices.graph import DeviceGraph, edge_of
from qiskit_tt_mappers.encodings.bonsai import grow_bonsai
from transpiler_passes.treespilation import moves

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

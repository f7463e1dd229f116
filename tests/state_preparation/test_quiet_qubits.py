from qiskit_tt_mappers import TableMapper, TernaryTree
from qiskit_tt_mappers.algebra.strings import Move, X, Z
from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes.state_preparation.quiet_qubits import best_preparation, regions_to_search
from transpiler_passes.steps.preparation import Placement, Preparation

MAPPER = TableMapper(TernaryTree.jordan_wigner(3).encoding())
PATH = {(0, 1): 0.001, (1, 2): 0.001}


def preparation(*pairs):
    qubits = tuple(sorted({qubit for pair in pairs for qubit in pair}))
    steps = [Move(a, Z, b, X) for a, b in pairs]
    return Preparation(steps, rotations=[], mapper=MAPPER, placement=Placement(qubits, qubits))


def test_a_longer_circuit_wins_by_error_if_only_it_fits_the_good_readouts():
    triangle = {(3, 4): 0.001, (3, 5): 0.001, (4, 5): 0.001}
    graph = DeviceGraph("", PATH | {(2, 3): 0.001} | triangle, (0.01,) * 3 + (0.1,) * 3)
    short, long = preparation((3, 4), (4, 5), (3, 5)), preparation(*[(3, 4), (4, 5)] * 2)
    assert len(best_preparation([short, long], graph, "gates").steps) == 3
    assert sorted(best_preparation([short, long], graph, "error").placement.ends) == [0, 1, 2]


def test_the_qubit_that_waits_keeps_off_the_one_that_decays():
    result = preparation((0, 1), *[(1, 2)] * 9)
    for idle, waiting in (((0.01, 0.001, 0.001), 2), ((0.001, 0.001, 0.01), 0)):
        graph = DeviceGraph("", PATH, (0.01,) * 3, idle)
        assert best_preparation([result], graph, "gates").placement.ends[0] == waiting


def test_only_shapes_with_a_quiet_copy_are_searched():
    """The only star of four qubits is on the noisy end of a line."""
    edges = [(0, 3), (1, 3), (2, 3), *((k, k + 1) for k in range(2, 8) if k != 3), (2, 4)]

    def shapes(noise):
        errors = {edge: noise if 3 in edge else 0.003 for edge in edges}
        graph = DeviceGraph("", errors, (0.01,) * 9)
        regions = regions_to_search(graph, 4, 3)
        return {max(map(len, graph.subgraph(region).neighbours)) for region in regions}

    assert 3 in shapes(0.003) and shapes(0.05) == {2}

"""From an ansatz to steps."""

from benchmarks import cases
from qiskit_tt_mappers import get_device
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes.state_preparation.methods import by_bonsai, by_frame
from transpiler_passes.steps.frame import count_moves
from transpiler_passes.steps.objective import size_of


def test_the_depth_objective_is_shallower_and_both_beat_bonsai():
    ansatz, graph = cases.ansatz("beh2_majoranic"), DeviceGraph.of(get_device("eagle"))
    lean, shallow = (
        size_of(by_frame(ansatz, graph, Settings(1, 0.1, objective=o)).steps, graph)
        for o in ("gates", "depth")
    )
    assert max(lean.gates, shallow.gates) < count_moves(by_bonsai(ansatz, graph).steps) / 2
    assert shallow.depth < lean.depth

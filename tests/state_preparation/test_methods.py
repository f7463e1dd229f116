"""From an ansatz to steps."""

from benchmarks import cases
from qiskit_tt_mappers import get_device
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.regions import best_region
from transpiler_passes.state_preparation import methods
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


def test_a_short_circuit_gains_from_a_choice_of_shapes(monkeypatch):
    ansatz, graph = cases.ansatz("n2_cas66_majoranic"), DeviceGraph.of(get_device("eagle"))

    def moves():
        return sum(count_moves(by_frame(ansatz, graph, Settings(k, 0.5)).steps) for k in (1, 2))

    chosen = moves()
    monkeypatch.setattr(methods, "regions_to_search", lambda g, size, _: [best_region(g, size)])
    assert chosen < moves()

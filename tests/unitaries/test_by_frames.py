from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers.algebra.paulis import from_label
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from tests.strings import assert_pulls_back
from transpiler_passes.steps.program import Request, ladder_program
from transpiler_passes.unitaries.by_frames import FrameMethod


def test_runs_in_separate_parts_of_a_device_are_searched_apart_and_joined():
    graph = DeviceGraph.of(CouplingMap.from_line(9)).restricted([0, 1, 2, 3, 5, 6, 7, 8])
    labels = ["XXXY", "YZXX", "XYZX", "ZXXY", "YYZX"]
    strings = [from_label(s, 4).relabelled(range(q, q + 4)) for q in (0, 5) for s in labels]
    method = FrameMethod(Request(strings), graph)
    programs = [p for k in (1, 2) for p in method.improve(Settings(k, n_jobs=1), 0.03, limit=1000)]
    for program in programs:
        assert_pulls_back(program, strings, graph)
    assert programs[-1].cost < ladder_program(Request(strings), graph, "gates").cost

"""The choice among ladders, blocks and frames."""

from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers import get_device
from qiskit_tt_mappers.algebra.paulis import from_label
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from tests.helpers import (
    seeds,
)
from tests.strings import (
    SHAPES,
    assert_is_product,
    assert_pulls_back,
    on_pairs,
    random_strings,
)
from transpiler_passes.frame_search import search
from transpiler_passes.steps.program import Request, steiner_program
from transpiler_passes.steps.schedule import depth_of
from transpiler_passes.unitaries.choice import frame_program, rotation_program


@given(seeds, st.sampled_from(list(SHAPES)))
def test_it_is_the_product_of_exponentials_and_beats_the_ladders(random, name):
    graph, strings = SHAPES[name], random_strings(random, 6, 8)
    program = frame_program(strings, graph, Settings(1, 0.2, 1, objective="gates"))
    assert_is_product(program, strings, graph)
    assert program.cost <= steiner_program(strings, graph).cost


def test_a_double_excitations_eight_strings_share_gates():
    labels = ["XXXY", "XXYX", "XYXX", "YXXX", "YYYX", "YYXY", "YXYY", "XYYY"]
    strings = [from_label(label, 4) for label in labels]
    assert frame_program(strings, DeviceGraph.complete(4), Settings(1)).cost <= 13


@pytest.mark.parametrize("size", [64, 90])
def test_wide_circuits_pull_back_to_their_strings(size):
    line = DeviceGraph.of(CouplingMap.from_line(size))
    strings = [
        from_label(label, 3).relabelled([q, q + 1, q + 2])
        for q in range(size - 2)
        for label in ("XZX", "YZY")
    ]
    assert_pulls_back(frame_program(strings, line, Settings(1, 0.02)), strings, line)


def test_each_objective_wins_on_its_own_measure():
    strings, graph = (
        on_pairs(list(combinations(range(14), 2))[::2], ["ZZ"]),
        DeviceGraph.complete(14),
    )
    lean, shallow = (
        frame_program(strings, graph, Settings(1, 0.2, objective=o)) for o in ("gates", "depth")
    )
    assert lean.cost < shallow.cost and depth_of(shallow.steps) < depth_of(lean.steps)


def test_the_quick_level_does_not_sink_into_the_beam_on_a_wide_grid(monkeypatch):
    kernel, states = search.beam_search, []

    def counted(start, *arguments, **options):
        stretch = kernel(start, *arguments, **options)
        states.append(len(stretch.moves) * options["width"] * len(start.levels) ** 2)
        return stretch

    monkeypatch.setattr(search, "beam_search", counted)
    strings = on_pairs(DeviceGraph.of(CouplingMap.from_grid(6, 10)).couplers)
    graph = DeviceGraph.of(get_device("heron"))
    program = rotation_program(
        Request(strings, [0] * len(strings), True, True), graph, Settings(1, 0.03), 13
    )
    assert_pulls_back(program, strings, graph, any_order=True)
    assert sum(states) < 10**8 and program.cost < 600

"""What the weights of the score buy."""

import numpy as np
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers.algebra.strings import PauliString, X, Z
from qiskit_tt_mappers.devices.graph import DeviceGraph
from tests.strings import (
    SHAPES,
    random_strings,
)
from transpiler_passes.frame_search.endings import Ending, eliminate
from transpiler_passes.frame_search.plans import first_plan
from transpiler_passes.frame_search.score import Score
from transpiler_passes.frame_search.search import BeamPlan, BeamSearcher, SearchTask
from transpiler_passes.steps.frame import Frame

STRINGS = random_strings(np.random.default_rng(0), 12, 150, 4)
LINE = DeviceGraph.of(CouplingMap.from_line(12))


def route(ending, **weights):
    return BeamSearcher(SearchTask(STRINGS, ending), LINE).run(
        BeamPlan(tuple(range(12)), Score(**weights)), 16, 10**5
    )


def test_a_price_on_layers_gives_a_shallower_circuit():
    assert route(Ending.FREE, depth=1.0).depth < 0.9 * route(Ending.FREE).depth


def test_the_tail_brings_the_frame_home_in_fewer_moves_than_elimination():
    task = SearchTask(STRINGS[:25], Ending.PERMUTED)
    strings = BeamSearcher(SearchTask(STRINGS[:25], Ending.FREE), LINE).run(
        BeamPlan(tuple(range(12))), 32, 10**5
    )
    frame = Frame(12)
    for move in strings.moves:
        frame.apply(move)
    images = {q: tuple(frame.push(PauliString.single(q, c)) for c in (Z, X)) for q in range(12)}
    whole = BeamSearcher(task, LINE).run(first_plan(task, LINE, "gates"), 32, 10**5)
    assert len(whole.rows) < len(strings.rows) + len(eliminate(images, LINE, Ending.PERMUTED))


def test_products_of_clashing_strings_save_moves():
    strings = random_strings(np.random.default_rng(0), 6, 600)
    finder = BeamSearcher(SearchTask(strings, Ending.FREE), SHAPES["line"])
    plans = (BeamPlan(tuple(range(6)), Score(0.77, 5.3, 2.8, pair=pair)) for pair in (0, 0.24))
    without, with_them = (len(finder.run(plan, 100, 10**5).rows) for plan in plans)
    assert with_them < 0.99 * without

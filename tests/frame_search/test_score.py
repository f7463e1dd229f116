"""What the weights of the score buy."""

import numpy as np
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers.algebra.strings import PauliString, X, Z
from qiskit_tt_mappers.devices.graph import DeviceGraph
from tests.strings import (
    random_strings,
)
from transpiler_passes.frame_search.endings import Ending, eliminate
from transpiler_passes.frame_search.plans import first_plan
from transpiler_passes.frame_search.search import BeamPlan, BeamSearcher, SearchTask
from transpiler_passes.frame_search.weights import Score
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
    def route_to(ending):
        task = SearchTask(STRINGS[:25], ending)
        return BeamSearcher(task, LINE).run(first_plan(task, LINE, "gates"), 256, 10**5)

    strings = route_to(Ending.FREE)
    frame = Frame(12)
    for move in strings.moves:
        frame.apply(move)
    images = {q: tuple(frame.push(PauliString.single(q, c)) for c in (Z, X)) for q in range(12)}
    plain = len(strings.rows) + len(eliminate(images, LINE, Ending.PERMUTED))
    assert len(route_to(Ending.PERMUTED).rows) < 0.95 * plain


def moves_with(**weights):
    """The moves of the first plan for strings that clash, with some weights changed."""
    line = DeviceGraph.of(CouplingMap.from_line(7))
    task = SearchTask(random_strings(np.random.default_rng(0), 7, 800), Ending.FREE)
    plan = first_plan(task, line, "gates")
    plan = plan._replace(score=plan.score._replace(**weights))
    return len(BeamSearcher(task, line).run(plan, 128, 10**5).rows)


def test_products_of_strings_save_moves():
    without = [moves_with(paired=0, bonus_share=share) for share in (0.12, 0.18, 0.26)]
    assert moves_with() < 0.99 * min(without)


def test_a_bonus_that_follows_the_score_keeps_the_beam_from_dawdling():
    assert moves_with() < 0.85 * moves_with(bonus_share=0)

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


def moves_with(strings, **weights):
    """The moves of the first plan, with some weights changed."""
    task = SearchTask(strings, Ending.FREE)
    plan = first_plan(task, LINE, "gates")
    plan = plan._replace(score=plan.score._replace(**weights))
    return len(BeamSearcher(task, LINE).run(plan, 64, 10**5).rows)


def test_products_of_strings_save_moves():
    without = [moves_with(STRINGS, paired=0, bonus_share=share) for share in (0.12, 0.17, 0.25)]
    assert moves_with(STRINGS) < 0.98 * min(without)


def test_a_bonus_that_follows_the_score_keeps_the_beam_from_dawdling():
    assert moves_with(STRINGS) < 0.7 * moves_with(STRINGS, bonus_share=0)


def test_less_trust_in_a_parent_and_a_nearer_horizon_save_moves():
    strings = random_strings(np.random.default_rng(1), 12, 600, 4)
    assert moves_with(strings) < 0.99 * moves_with(strings, trust=1, horizon=64)

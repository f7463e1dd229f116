"""A route that is under way."""

import numpy as np
from hypothesis import given

from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Z
from tests.helpers import seeds
from tests.strings import random_steps
from transpiler_passes.frame_search.beam import BeamLeg
from transpiler_passes.frame_search.walk import Walk
from transpiler_passes.steps.frame import Frame
from transpiler_passes.steps.objective import depth_of

IMAGES = [PauliString.single(qubit, letter) for letter in (X, Z) for qubit in range(5)]


def frame_after(moves):
    frame = Frame(5)
    for move in moves:
        frame.apply(move)
    return np.array([frame.push(image)[:2] for image in IMAGES], np.uint64)


@given(seeds)
def test_cutting_off_the_ending_leads_back_to_the_last_string(random):
    body, ending = (
        [step for step in random_steps(random, 5, 20) if isinstance(step, Move)] for _ in range(2)
    )
    start = Walk(np.arange(5)[None], frame_after([])[None], np.zeros(5, int), np.arange(3))
    rows = np.array(body, int).reshape(-1, 4)
    leg = BeamLeg(0, rows, frame_after(body), np.arange(3), np.zeros(5, int), origin=0, closing=0)
    whole = start.after(leg, is_done=False).forced(ending)
    assert whole.is_done and np.array_equal(whole.frames[0], frame_after(body + ending))
    cut = whole.without_ending()
    assert not cut.is_done and np.array_equal(cut.rows, rows)
    assert np.array_equal(cut.frames[0], frame_after(body)) and cut.levels.max() == depth_of(body)

"""Ladders and searches, as operators with their global phase."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.circuit import ParameterVector
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit.transpiler import CouplingMap
from scipy.linalg import expm

from qiskit_tt_mappers.algebra.paulis import from_label, to_label
from qiskit_tt_mappers.algebra.strings import Move, X, Z
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from tests.helpers import GRAPHS, assert_fits, seeds
from transpiler_passes.frame_search import search
from transpiler_passes.frame_search.beam import STALLED
from transpiler_passes.frame_search.endings import Ending, closing_turns
from transpiler_passes.frame_search.search import Plan, Search, as_moves
from transpiler_passes.frame_search.unitary import frame_program
from transpiler_passes.qiskit_io.circuits import to_circuit
from transpiler_passes.qiskit_io.pull_back import pull_back
from transpiler_passes.steps.frame import Frame, Turn, count_moves
from transpiler_passes.steps.peephole import simplify
from transpiler_passes.steps.program import steiner_program
from transpiler_passes.steps.replay import Replay


def random_strings(random, size, count):
    labels = ("".join(random.choice(list("IIXYZ"), size)) for _ in range(count))
    return [
        from_label(label, size).turned(2 * int(random.integers(2)))
        for label in labels
        if label.strip("I")
    ]


@given(seeds, st.sampled_from(list(GRAPHS)))
def test_programs_equal_the_product_of_exponentials(random, name):
    graph, strings = DeviceGraph.of(GRAPHS[name]), random_strings(random, 6, 8)
    angles, expected = random.normal(size=len(strings)).tolist(), np.eye(64)
    for string, angle in zip(strings, angles, strict=True):
        expected = expm(-1j * angle * SparsePauliOp(to_label(string, 6)).to_matrix()) @ expected
    ladders, searched = (
        steiner_program(strings, graph),
        frame_program(strings, graph, Settings(1, 0.2, 1)),
    )
    assert (
        searched.cost
        <= ladders.cost
        <= sum(2 * SteinerTrees(graph).cost(s.support) for s in strings)
    )
    for program in (ladders, searched):
        circuit = to_circuit(program.steps, angles, 6, program.phase)
        assert_fits(circuit, GRAPHS[name])
        assert np.allclose(Operator(circuit).data, expected)


def test_neighbouring_strings_share_their_ladders():
    line = DeviceGraph.of(CouplingMap.from_line(8))
    strings = [from_label(label, 8) for label in ("ZZZZZZXX", "ZZZZZZYY")]
    assert (
        steiner_program(strings[:1], line).cost == 14 and steiner_program(strings, line).cost <= 16
    )


def test_a_double_excitations_eight_strings_share_gates():
    labels = ["XXXY", "XXYX", "XYXX", "YXXX", "YYYX", "YYXY", "YXYY", "XYYY"]
    assert (
        frame_program([from_label(s, 4) for s in labels], DeviceGraph.complete(4), Settings(1)).cost
        <= 13
    )


@given(seeds)
def test_the_peephole_keeps_the_operator(random):
    steps = [
        Move(int(a), int(s), int(b), int(t))
        if random.random() < 0.8
        else Turn(int(a), int(s), 1, 0)
        for (a, b), (s, t) in (
            (random.permutation(3)[:2], random.choice([1, 2, 2, 3], 2)) for _ in range(40)
        )
    ]
    simpler, phase = simplify(steps)
    assert count_moves(simpler) < count_moves(steps)
    assert Operator(to_circuit(simpler, [0.3], 3, phase)) == Operator(to_circuit(steps, [0.3], 3))


def assert_ends(strings, rows, ending, size):
    replay = Replay(strings, size).extend(as_moves(rows))
    for turn in closing_turns(replay.frame, ending):
        replay.frame.apply(turn)
    pulled = [(row[X], row[Z]) for row in replay.frame.pulled]
    plain = [(row[X], row[Z]) for row in Frame(size).pulled]
    assert replay.waiting() == []
    assert {
        Ending.FREE: True,
        Ending.DIAGONAL: not any(z.x for _, z in pulled),
        Ending.PERMUTED: set(pulled) == set(plain),
        Ending.IDENTITY: pulled == plain,
    }[ending]


@pytest.mark.parametrize("ending", Ending)
@pytest.mark.parametrize("trouble", ["none", "pauses", "stalls"])
def test_the_kernels_moves_replay_in_plain_python_and_it_always_ends(ending, trouble, monkeypatch):
    strings, graph = random_strings(np.random.default_rng(1), 6, 50), DeviceGraph.of(GRAPHS["grid"])
    if trouble == "pauses":
        monkeypatch.setattr(search, "_STATES_PER_CALL", 8 * 40)
    if trouble == "stalls":
        monkeypatch.setattr(search, "beam_search", lambda *_: (STALLED, np.zeros((0, 4), np.int64)))
    assert_ends(
        strings, Search(strings, graph, ending).run(Plan(tuple(range(6))), 8, 10**6), ending, 6
    )


@pytest.mark.parametrize("size", [64, 90])
def test_wide_circuits_pull_back_to_their_strings(size):
    coupling = CouplingMap.from_line(size)
    strings = [
        from_label(label, 3).relabelled([q, q + 1, q + 2])
        for q in range(size - 2)
        for label in ("XZX", "YZY")
    ]
    program = frame_program(strings, DeviceGraph.of(coupling), Settings(1, 0.02))
    circuit = to_circuit(program.steps, list(ParameterVector("t", len(strings))), size)
    rotations, frame = pull_back(circuit)
    assert_fits(circuit, coupling)
    assert frame.pulled == Frame(size).pulled
    made = {r.generator: r.string.turned(int(1 - r.weight)) for r in rotations}
    assert made == dict(enumerate(strings))

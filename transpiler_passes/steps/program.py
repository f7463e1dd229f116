"""Programs: the steps that apply a list of rotations, and the plainest way to get one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import NamedTuple

from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Z
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from transpiler_passes.steps.frame import QUARTER, Step, Turn, count_moves
from transpiler_passes.steps.ladders import ladder_moves
from transpiler_passes.steps.objective import size_of
from transpiler_passes.steps.peephole import simplify
from transpiler_passes.steps.replay import Replay
from transpiler_passes.steps.schedule import shallower

SWAP_MOVES: list[Step] = [Move(0, Z, 1, X), Move(1, Z, 0, X), Move(0, Z, 1, X)]


class Request(NamedTuple):
    """Strings on a device's qubits to rotate about, in order up to commutation."""

    strings: Sequence[PauliString]
    groups: Sequence[int] = ()
    """If given, strings with the same group, unless it is negative, may go in any order."""
    free_start: bool = False
    """Whether the qubits may start in other places."""
    free_end: bool = False
    """Whether they may end in other places than they start."""
    mirrored: bool = False
    """Whether the mirror image follows, so that the program may end in any frame."""


@dataclass(frozen=True)
class Program:
    """Steps that, times exp(i·phase·π/4), are the rotations between two relabellings.

    What the strings call qubit q starts on ``starts[q]`` and ends on ``ends[q]``, or on q itself
    where there is no entry.
    """

    steps: list[Step]
    phase: int = 0
    starts: dict[int, int] = field(default_factory=dict)
    ends: dict[int, int] = field(default_factory=dict)

    @property
    def cost(self) -> int:
        """The number of two-qubit gates."""
        return count_moves(self.steps)

    @property
    def order(self) -> list[int]:
        """The strings, in the order in which they act."""
        return [s.index for s in self.steps if isinstance(s, Turn) and s.index != QUARTER]


def steiner_program(
    strings: Sequence[PauliString], graph: DeviceGraph, *, shallow: bool = False
) -> Program:
    """Ladders: at most 2(2s − k − 1) gates for a string of k letters on a tree of s qubits."""
    moves = ladder_moves(strings, SteinerTrees(graph), shallow=shallow)
    steps, phase = simplify(Replay(strings, graph.num_qubits).extend(moves).steps)
    return Program(steps=steps, phase=phase)


def on_region(strings: Iterable[PauliString], region: Sequence[int]) -> tuple[PauliString, ...]:
    """The strings with ``region[k]`` renamed k, as in ``DeviceGraph.subgraph``."""
    index = {qubit: k for k, qubit in enumerate(region)}
    return tuple(string.relabelled(index) for string in strings)


def joined(programs: Sequence[Program], lengths: Sequence[int]) -> Program:
    """Programs that permute nothing, one after another. ``lengths`` counts each one's strings."""
    steps = []
    first = 0
    for program, length in zip(programs, lengths, strict=True):
        steps += reindexed(program.steps, range(first, first + length))
        first += length
    return Program(steps=steps, phase=sum(program.phase for program in programs) % 8)


def reindexed(steps: Iterable[Step], indices: Sequence[int]) -> list[Step]:
    """The steps with the turn of string k applying the angle ``indices[k]``."""
    return [
        Turn(s.qubit, s.letter, s.factor, indices[s.index])
        if isinstance(s, Turn) and s.index != QUARTER
        else s
        for s in steps
    ]


def polished(program: Program) -> Program:
    """The same operator after the peephole, in a shallow order."""
    steps, phase = simplify(program.steps)
    return replace(program, steps=shallower(steps), phase=(program.phase + phase) % 8)


def best_program(programs: Iterable[Program], graph: DeviceGraph, objective: str) -> Program:
    """The first that is best by an objective."""
    return min(programs, key=lambda program: size_of(program.steps, graph).rank(objective))


def ladder_program(request: Request, graph: DeviceGraph, objective: str) -> Program:
    """The best of a few plain ladder circuits. Free strings are also tried sorted by letters."""
    given = list(range(len(request.strings)))
    by_letters = []
    for group, run in groupby(range(len(request.groups)), request.groups.__getitem__):
        indices = list(run)
        if group >= 0:
            indices.sort(key=request.strings.__getitem__)
        by_letters += indices
    orders = [given, by_letters] if by_letters and by_letters != given else [given]
    depths = [False, True] if graph.is_complete and objective == "depth" else [False]
    programs = []
    for order in orders:
        for shallow in depths:
            program = steiner_program([request.strings[k] for k in order], graph, shallow=shallow)
            programs.append(replace(program, steps=shallower(reindexed(program.steps, order))))
    return best_program(programs, graph, objective)

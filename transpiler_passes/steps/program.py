"""Programs: the steps that apply a list of rotations, and the plainest way to get one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate

from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from transpiler_passes.steps.frame import Step, Turn, count_moves
from transpiler_passes.steps.ladders import ladder_moves
from transpiler_passes.steps.peephole import simplify
from transpiler_passes.steps.replay import Replay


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


def steiner_program(strings: Sequence[PauliString], graph: DeviceGraph) -> Program:
    """At most 2(2s − k − 1) gates a string."""
    moves = ladder_moves(strings, SteinerTrees(graph))
    return Program(*simplify(Replay(strings, graph.num_qubits).extend(moves).steps))


def on_region(strings: Iterable[PauliString], region: Sequence[int]) -> tuple[PauliString, ...]:
    """The strings with ``region[k]`` renamed k, as in ``DeviceGraph.subgraph``."""
    index = {qubit: k for k, qubit in enumerate(region)}
    return tuple(string.relabelled(index) for string in strings)


def shorter(first: Program, second: Program) -> Program:
    """The one with fewer two-qubit gates, or else the first."""
    return first if first.cost <= second.cost else second


def joined(programs: Sequence[Program], lengths: Sequence[int]) -> Program:
    """Programs that permute nothing, one after another. ``lengths`` counts each one's strings."""
    steps = [
        step._replace(index=step.index + offset)
        if isinstance(step, Turn) and step.index >= 0
        else step
        for program, offset in zip(programs, accumulate(lengths, initial=0), strict=False)
        for step in program.steps
    ]
    return Program(steps, sum(program.phase for program in programs) % 8)

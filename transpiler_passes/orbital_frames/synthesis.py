"""From a circuit on lines to steps on a device."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby, pairwise

from qiskit_tt_mappers.algebra.bits import mask_of, ones
from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Y, Z
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.devices.graph import DeviceGraph, Edge, edge_of
from qiskit_tt_mappers.encodings.encoding import Encoding
from qiskit_tt_mappers.encodings.tree import TernaryTree
from qiskit_tt_mappers.mappers.encoding import TableMapper
from transpiler_passes.frame_search.budget import seconds_for
from transpiler_passes.frame_search.placement import anneal_placement
from transpiler_passes.orbital_frames.interactions import layer_program
from transpiler_passes.orbital_frames.placement import Demands
from transpiler_passes.orbital_frames.prices import GIVENS_GATES
from transpiler_passes.steps.frame import QUARTER, Step, Turn
from transpiler_passes.steps.from_zero import without_idle_moves
from transpiler_passes.steps.peephole import simplify
from transpiler_passes.steps.preparation import Placement, Preparation
from transpiler_passes.steps.program import Program
from transpiler_passes.steps.rotations import Rotation, live_generators, mapped_rotations
from transpiler_passes.steps.schedule import shallower
from transpiler_passes.unitaries.choice import frame_program

_ROUTING_SHARE = 0.2
"""Of a frame search's usual budget, what the routing of one placement gets."""


class LineRotations:
    """An ansatz on lines as Pauli rotations, under Jordan-Wigner in the order of the slots.

    Attributes:
        demands: What the rotations ask of a placement.
    """

    def __init__(self, ansatz: FermionicAnsatz, lines: Sequence[list[int]]) -> None:
        modes = [mode for line in lines for mode in line]
        self._num_slots = len(modes)
        self._filled = [slot for slot, mode in enumerate(modes) if mode in ansatz.occupied]
        self._encoding = _jordan_wigner(modes, ansatz)
        self._rotations = self._shortened(mapped_rotations(live_generators(ansatz), self._encoding))
        gates: Counter[Edge] = Counter()
        interactions: Counter[Edge] = Counter()
        for string, _, _ in self._rotations:
            if string.x:
                gates[_pair_of(string)] += GIVENS_GATES // 2  # A Givens rotation has two strings.
            elif string.z.bit_count() == 2:
                interactions[_pair_of(string)] += 1
        lengths = [len(line) for line in lines if line]
        self.demands = Demands(lengths=lengths, gates=gates, interactions=interactions)

    def _shortened(self, rotations: list[Rotation]) -> list[Rotation]:
        """A Givens rotation of |10⟩ or |01⟩ needs one string, and so one gate, since ZZ is −1."""
        mixed = 0
        filled = mask_of(self._filled)
        kept = []
        for _, group in groupby(rotations, key=lambda rotation: rotation.generator):
            own = list(group)
            pair = own[0].string.x
            if pair and not pair & mixed and (pair & filled).bit_count() == 1:
                first, second = own
                sign = -first.string.times(second.string).sign
                own = [first._replace(weight=first.weight + sign * second.weight)]
            mixed |= pair
            kept += own
        return kept

    def placed(self, qubits: Sequence[int], graph: DeviceGraph, settings: Settings) -> Preparation:
        """The steps with slot s starting on ``qubits[s]``."""
        writer = _StepWriter(self._rotations, qubits, self.demands, graph, settings)
        numbers = range(len(self._rotations))
        for is_diagonal, run in groupby(numbers, lambda k: not self._rotations[k].string.x):
            if is_diagonal:
                writer.write_diagonal(list(run))
                continue
            for _, givens in groupby(run, lambda k: self._rotations[k].generator):
                writer.write_givens(list(givens))
        steps = without_idle_moves([*self._flips(qubits), *writer.steps])
        return self._preparation(steps, starts=qubits, ends=writer.qubits)

    def routed(self, graph: DeviceGraph, settings: Settings) -> Preparation:
        """The steps on any shape, by the searches for qubit circuits. They may move the slots."""
        strings = [rotation.string for rotation in self._rotations]
        qubits = anneal_placement(strings, self._num_slots, graph, settings)
        placed = [string.relabelled(qubits) for string in strings]
        program = frame_program(
            placed, graph, settings, free_start=True, free_end=True, share=_ROUTING_SHARE
        )
        starts = [program.starts.get(qubit, qubit) for qubit in qubits]
        ends = [program.ends.get(qubit, qubit) for qubit in qubits]
        # Idle moves stay: with rotations reordered, verify could not follow their removal.
        return self._preparation([*self._flips(starts), *program.steps], starts=starts, ends=ends)

    def _flips(self, starts: Sequence[int]) -> list[Step]:
        return [Turn(starts[slot], X, 2) for slot in self._filled]

    def _preparation(
        self, steps: list[Step], starts: Sequence[int], ends: Sequence[int]
    ) -> Preparation:
        fewer, _ = simplify(steps)
        return Preparation(
            steps=shallower(fewer),
            rotations=self._rotations,
            mapper=TableMapper(self._encoding),
            placement=Placement(
                starts=tuple(starts),
                ends=tuple(ends),
                constant=tuple(range(self._num_slots, self._encoding.num_modes)),
            ),
        )


def _pair_of(string: PauliString) -> Edge:
    first, second = ones(string.support)
    return first, second


def _jordan_wigner(modes: list[int], ansatz: FermionicAnsatz) -> Encoding:
    """These modes first. The others come last, on qubits that are |0⟩ even for a filled mode."""
    spare = sorted(set(range(ansatz.num_modes)).difference(modes))
    qubit_of = {mode: qubit for qubit, mode in enumerate(modes + spare)}
    inverted = mask_of(qubit_of[mode] for mode in spare if mode in ansatz.occupied)
    plain = TernaryTree.jordan_wigner(ansatz.num_modes).encoding().strings
    strings = [plain[2 * qubit_of[k // 2] + k % 2] for k in range(2 * ansatz.num_modes)]
    return Encoding.from_strings([s.turned(2 * (s.z & inverted).bit_count()) for s in strings])


class _StepWriter:
    """Writes rotations as steps, and follows the slots, which a swap network moves."""

    def __init__(
        self,
        rotations: Sequence[Rotation],
        qubits: Sequence[int],
        demands: Demands,
        graph: DeviceGraph,
        settings: Settings,
    ) -> None:
        self.steps: list[Step] = []
        self.qubits = list(qubits)
        self._rotations = rotations
        self._graph = graph
        self._settings = settings
        self._path = _as_path(qubits, demands, graph)
        self._programs: dict[tuple[Edge, ...], Program] = {}
        # Most layers repeat, so the budget is shared out among the pairs that occur.
        count = max(1, len(demands.interactions))
        self._seconds_per_pair = _ROUTING_SHARE * seconds_for(count) / count

    def write_givens(self, numbers: list[int]) -> None:
        """One move turns XY and YX into a letter on each qubit. For one string it is a CNOT."""
        strings = [self._rotations[k].string.relabelled(self.qubits) for k in numbers]
        a, b = _pair_of(strings[0])
        move = Move(a, X, b, X)
        if len(strings) == 1:
            move = Move(a, Z, b, X) if strings[0].letter(a) == Y else Move(b, Z, a, X)
        self.steps.append(move)
        for number, string in zip(numbers, strings, strict=True):
            moved = string.moved(move)
            ((qubit, letter),) = moved.letters()
            self.steps.append(Turn(qubit, letter, moved.sign, number))
        self.steps.append(move)

    def write_diagonal(self, numbers: list[int]) -> None:
        """A layer of interactions, and then the phases, which would keep gates from merging."""
        layer: dict[Edge, list[tuple[int, int]]] = {}
        phases = []
        for number in numbers:
            string = self._rotations[number].string
            if string.z.bit_count() == 1:
                phases.append((string.z.bit_length() - 1, string.sign, number))
            else:
                pair = _pair_of(string.relabelled(self.qubits))
                layer.setdefault(pair, []).append((number, string.sign))
        if layer:
            self._write_layer(layer)
        self.steps += [Turn(self.qubits[slot], Z, sign, number) for slot, sign, number in phases]

    def _write_layer(self, layer: dict[Edge, list[tuple[int, int]]]) -> None:
        """``layer`` holds the number and the sign of the rotations on each pair of qubits."""
        pairs = tuple(sorted(layer))
        program = self._program(pairs)
        for step in program.steps:
            if isinstance(step, Move) or step.index == QUARTER:
                self.steps.append(step)
                continue
            for number, sign in layer[pairs[step.index]]:
                self.steps.append(Turn(step.qubit, step.letter, sign * step.factor, number))
        self.qubits = [program.ends.get(qubit, qubit) for qubit in self.qubits]

    def _program(self, pairs: tuple[Edge, ...]) -> Program:
        if pairs not in self._programs:
            self._programs[pairs] = layer_program(
                pairs,
                path=self._path,
                busy=set(self.qubits),
                graph=self._graph,
                settings=self._settings,
                seconds=self._seconds_per_pair * len(pairs) / (1 + len(self._programs)) ** 2,
            )
        return self._programs[pairs]


def _as_path(qubits: Sequence[int], demands: Demands, graph: DeviceGraph) -> list[int] | None:
    """All the qubits as one path that follows the lines, if the lines meet end to end."""
    first, *others = ([qubits[slot] for slot in line] for line in demands.lines or [range(0)])
    second = others[0] if others else []
    for head in (first[::-1], first):
        for tail in (second, second[::-1]):
            if all(edge_of(a, b) in graph.couplers for a, b in pairwise(head + tail)):
                return head + tail
    return None

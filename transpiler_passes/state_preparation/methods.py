"""From an ansatz to steps on a device: under one fixed mapping, or by frame search."""

from collections.abc import Sequence
from typing import NamedTuple

from qiskit_tt_mappers.algebra.hermitian import Term
from qiskit_tt_mappers.algebra.strings import X
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.annealing.interrupts import stop_requested
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from qiskit_tt_mappers.encodings.encoding import Encoding
from qiskit_tt_mappers.mappers.bonsai import BonsaiMapper
from qiskit_tt_mappers.mappers.encoding import EncodingMapper, TableMapper
from transpiler_passes.frame_search.budget import FOR_STATES, seconds_for
from transpiler_passes.frame_search.endings import Ending, closing_turns
from transpiler_passes.frame_search.placement import anneal_placement
from transpiler_passes.frame_search.portfolio import FrameSearch
from transpiler_passes.frame_search.search import MAX_QUBITS, SearchTask
from transpiler_passes.frame_search.stages import stages_of
from transpiler_passes.frame_search.unitary import replayed
from transpiler_passes.state_preparation.quiet_qubits import best_preparation, regions_to_search
from transpiler_passes.state_preparation.readout import readout_moves
from transpiler_passes.state_preparation.reduction import Reduction, reduce_ansatz
from transpiler_passes.steps.frame import Frame, Step, Turn, count_moves, relabel
from transpiler_passes.steps.ladders import ladder_bound
from transpiler_passes.steps.objective import size_of
from transpiler_passes.steps.peephole import simplify
from transpiler_passes.steps.preparation import Placement, Preparation
from transpiler_passes.steps.program import Program, steiner_program
from transpiler_passes.steps.rotations import live_generators, mapped_rotations
from transpiler_passes.steps.schedule import shallower
from transpiler_passes.unitaries.choice import LADDERS_AT_BEST, frame_programs


def by_bonsai(ansatz: FermionicAnsatz, graph: DeviceGraph) -> Preparation:
    """The device's Bonsai mapping, with Steiner ladders."""
    mapper = BonsaiMapper(graph)
    mapped = FixedMapping(ansatz, mapper, mapper.initial_layout(ansatz.num_modes))
    return mapped.preparation(steiner_program(mapped.strings, graph))


class _Searched(NamedTuple):
    """What a search made of a reduced ansatz.

    Attributes:
        steps: On the qubits of ``region``, each named by its index there.
        encoding: The mapping after them.
        region: The device qubit of each of the encoding's qubits that vary.
    """

    steps: list[Step]
    encoding: Encoding
    region: list[int]


def by_frame(
    ansatz: FermionicAnsatz,
    graph: DeviceGraph,
    settings: Settings,
    *,
    preserve_fock: bool = True,
    hamiltonian: Sequence[Term] | None = None,
) -> Preparation:
    """The frame search's best candidate by the objective, or the Bonsai circuit if that is better.

    With ``preserve_fock``, the last frame maps occupations to bit strings. ``hamiltonian`` holds
    the terms that will be measured.
    """
    reduction = reduce_ansatz(ansatz.num_modes, ansatz.occupied, live_generators(ansatz))
    graph.check_fits(reduction.rank, f"the ansatz on {ansatz.num_modes} modes", "qubits that vary")
    if reduction.rank == 0:
        results = [_preparation(reduction, [], reduction.encoding, qubits=[])]
        ladders_may_win = False
    elif reduction.rank > MAX_QUBITS:
        results = _search_in_segments(reduction, graph, settings)
        ladders_may_win = True
    else:
        candidates, ladders_may_win = _search_whole(reduction, graph, settings, preserve_fock)
        results = []
        # Moves for the readout only add to a circuit, so few candidates need get theirs.
        for candidate in sorted(candidates, key=lambda c: _rank(c.steps, graph, settings)):
            is_hopeless = settings.objective != "error" and any(
                _rank(result.steps, graph, settings) <= _rank(candidate.steps, graph, settings)
                for result in results
            )
            if is_hopeless:
                break
            steps, encoding, region = candidate
            if preserve_fock and not stop_requested():
                shape = graph.subgraph(region)
                moves = readout_moves(ansatz, encoding, shape, count_moves(steps), hamiltonian)
                steps = [*steps, *moves]
                encoding = _after(moves, encoding, placement=())
            results.append(_preparation(reduction, relabel(steps, region), encoding, region))
    if ladders_may_win and ansatz.num_modes <= len(graph.working) and not stop_requested():
        results.append(by_bonsai(ansatz, graph))
    return best_preparation(results, graph, settings.objective)


def _rank(steps: Sequence[Step], graph: DeviceGraph, settings: Settings) -> tuple[float, int, int]:
    return size_of(steps, graph).rank(settings.objective)


def _preparation(
    reduction: Reduction, steps: list[Step], encoding: Encoding, qubits: Sequence[int]
) -> Preparation:
    """Steps on the device, after which the encoding's qubits that vary are on these qubits."""
    constant = tuple(range(reduction.rank, encoding.num_modes))
    return Preparation(
        steps=steps,
        rotations=reduction.rotations,
        mapper=TableMapper(encoding),
        placement=Placement(starts=tuple(qubits), ends=tuple(qubits), constant=constant),
    )


def _search_in_segments(
    reduction: Reduction, graph: DeviceGraph, settings: Settings
) -> list[Preparation]:
    """For more qubits than one beam holds: unitaries that may only permute the qubits."""
    strings = [rotation.string for rotation in reduction.rotations]
    qubits = anneal_placement(strings, reduction.rank, graph, settings)
    placed = [string.relabelled(qubits) for string in strings]
    results = []
    for program in frame_programs(placed, graph, settings, free_start=True, free_end=True):
        ends = [program.ends.get(qubit, qubit) for qubit in qubits]
        results.append(_preparation(reduction, program.steps, reduction.encoding, ends))
    return results


def _search_whole(
    reduction: Reduction, graph: DeviceGraph, settings: Settings, preserve_fock: bool
) -> tuple[list[_Searched], bool]:
    """One search on several regions of the device. Its last frame becomes part of the mapping.

    Returns:
        The candidates, and whether plain ladders under another mapping may have fewer gates.
    """
    strings = [rotation.string for rotation in reduction.rotations]
    regions = regions_to_search(graph, reduction.rank, len(strings))
    shapes = [graph.subgraph(region) for region in regions]
    task = SearchTask(strings, Ending.DIAGONAL if preserve_fock else Ending.FREE)
    unshared = ladder_bound(strings, SteinerTrees(shapes[0]))
    seconds = seconds_for(len(strings), FOR_STATES)
    search = FrameSearch(task, shapes, movable=True)
    candidates: list[_Searched] = []
    ladders_may_win = False
    for stage in stages_of(settings, seconds=seconds, strings=len(strings)):
        is_first = not candidates
        for found in search.improve(stage.settings, stage.share * seconds, unshared):
            replay = replayed(task, found.plan, found.route)
            steps = [*replay.steps, *closing_turns(replay.frame, task.ending)]
            encoding = _after(steps, reduction.encoding, found.route.placement)
            steps = shallower(simplify(steps)[0])
            candidates.append(_Searched(steps, encoding, regions[found.shape]))
        if not candidates:
            steps = shallower(steiner_program(strings, shapes[0]).steps)
            candidates.append(_Searched(steps, reduction.encoding, regions[0]))
        if is_first:  # Only the first stage is the same for every effort.
            fewest = min(count_moves(candidate.steps) for candidate in candidates)
            ladders_may_win = fewest > LADDERS_AT_BEST * unshared
        if stop_requested():
            break
    return candidates, ladders_may_win


def _after(steps: Sequence[Step], encoding: Encoding, placement: Sequence[int]) -> Encoding:
    """The encoding with its first qubits renamed by ``placement``, and then moved by the steps."""
    renaming = [*placement, *range(len(placement), encoding.num_modes)]
    frame = Frame(encoding.num_modes)
    for step in steps:
        frame.apply(step)
    return Encoding.from_strings([frame.push(s.relabelled(renaming)) for s in encoding.strings])


class FixedMapping:
    """An ansatz under one mapper, on some qubits of the device.

    Attributes:
        strings: Those of its rotations, on the device's qubits.
    """

    def __init__(
        self, ansatz: FermionicAnsatz, mapper: EncodingMapper, qubits: Sequence[int]
    ) -> None:
        encoding = mapper.encoding(ansatz.num_modes)
        self._mapper = mapper
        self._qubits = tuple(qubits)
        self._rotations = mapped_rotations(live_generators(ansatz), encoding)
        self._flips = [Turn(qubits[k], X, 2) for k in encoding.bit_string(ansatz.occupied) or ()]
        self.strings = [rotation.string.relabelled(qubits) for rotation in self._rotations]

    def preparation(self, program: Program) -> Preparation:
        """The reference state, and then a program of the strings that moves no qubit at first."""
        ends = tuple(program.ends.get(qubit, qubit) for qubit in self._qubits)
        return Preparation(
            steps=[*self._flips, *program.steps],
            rotations=self._rotations,
            mapper=self._mapper,
            placement=Placement(starts=self._qubits, ends=ends),
        )

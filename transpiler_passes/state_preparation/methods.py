"""From an ansatz to steps on a device: under one fixed mapping, or by frame search."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from qiskit_tt_mappers.algebra.hermitian import Term
from qiskit_tt_mappers.algebra.strings import Move, X
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.annealing.interrupts import stop_requested
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.devices.graph import DeviceGraph, edge_of
from qiskit_tt_mappers.devices.regions import best_region, quietest_copy, rival_regions
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from qiskit_tt_mappers.encodings.encoding import Encoding
from qiskit_tt_mappers.mappers.bonsai import BonsaiMapper
from qiskit_tt_mappers.mappers.encoding import EncodingMapper, TableMapper
from transpiler_passes.frame_search.budget import FOR_STATES, seconds_for
from transpiler_passes.frame_search.endings import Ending, closing_turns
from transpiler_passes.frame_search.placement import anneal_placement
from transpiler_passes.frame_search.portfolio import search_frames
from transpiler_passes.frame_search.search import MAX_QUBITS, SearchTask
from transpiler_passes.frame_search.unitary import replayed
from transpiler_passes.state_preparation.readout import readout_moves
from transpiler_passes.state_preparation.reduction import Reduction, reduce_ansatz
from transpiler_passes.steps.frame import Frame, Step, Turn, count_moves, relabel
from transpiler_passes.steps.ladders import ladder_bound
from transpiler_passes.steps.objective import size_of
from transpiler_passes.steps.peephole import simplify
from transpiler_passes.steps.preparation import Placement, Preparation
from transpiler_passes.steps.program import steiner_program
from transpiler_passes.steps.rotations import live_generators, mapped_rotations
from transpiler_passes.steps.schedule import shallower
from transpiler_passes.unitaries.choice import LADDERS_AT_BEST, frame_program

_SHAPE_SLACK = 0.3
"""How much less compact a region may be, for one string a qubit. With few strings, how well the
shape suits them matters more than its mean distance."""
_SHARING = 0.5
"""The share of a frame search's budget that a fixed mapping spends on sharing gates."""


def by_bonsai(ansatz: FermionicAnsatz, graph: DeviceGraph) -> Preparation:
    """The device's Bonsai mapping, with Steiner ladders."""
    mapper = BonsaiMapper(graph)
    qubits = mapper.initial_layout(ansatz.num_modes)
    return by_fixed_mapping(ansatz, graph, mapper, qubits, settings=None)


class _Searched(NamedTuple):
    """What a search made of a reduced ansatz.

    Attributes:
        steps: On the device's qubits.
        encoding: The mapping after them.
        qubits: The device qubit of each of the encoding's qubits that vary.
        ladder_gates: The gates that plain ladders would take, or 0 if that was not counted.
    """

    steps: list[Step]
    encoding: Encoding
    qubits: list[int]
    ladder_gates: int = 0


def by_frame(
    ansatz: FermionicAnsatz,
    graph: DeviceGraph,
    settings: Settings,
    *,
    preserve_fock: bool = True,
    hamiltonian: Sequence[Term] | None = None,
) -> Preparation:
    """The frame search, or the Bonsai circuit if that is shorter.

    With ``preserve_fock``, the last frame maps occupations to bit strings. ``hamiltonian`` holds
    the terms that will be measured.
    """
    reduction = reduce_ansatz(ansatz.num_modes, ansatz.occupied, live_generators(ansatz))
    graph.check_fits(reduction.rank, f"the ansatz on {ansatz.num_modes} modes", "qubits that vary")
    if reduction.rank == 0:
        found = _Searched(steps=[], encoding=reduction.encoding, qubits=[])
    elif reduction.rank > MAX_QUBITS:
        found = _search_in_segments(reduction, graph, settings)
    else:
        found = _search_whole(ansatz, reduction, graph, settings, preserve_fock, hamiltonian)
    result = Preparation(
        steps=found.steps,
        rotations=reduction.rotations,
        mapper=TableMapper(found.encoding),
        placement=Placement(
            starts=tuple(found.qubits),
            ends=tuple(found.qubits),
            constant=tuple(range(reduction.rank, ansatz.num_modes)),
        ),
    )
    has_room = ansatz.num_modes <= len(graph.working)
    ladders_may_win = count_moves(found.steps) > LADDERS_AT_BEST * found.ladder_gates
    if has_room and ladders_may_win and not stop_requested():
        rivals = (result, by_bonsai(ansatz, graph))
        result = min(rivals, key=lambda rival: size_of(rival.steps, graph).rank(settings.objective))
    return on_quietest_qubits(result, graph)


def _search_in_segments(reduction: Reduction, graph: DeviceGraph, settings: Settings) -> _Searched:
    """For more qubits than one beam holds: a unitary that may only permute the qubits."""
    strings = [rotation.string for rotation in reduction.rotations]
    qubits = anneal_placement(strings, reduction.rank, graph, settings)
    placed = [string.relabelled(qubits) for string in strings]
    program = frame_program(placed, graph, settings, free_start=True, free_end=True)
    ends = [program.ends.get(qubit, qubit) for qubit in qubits]
    return _Searched(steps=program.steps, encoding=reduction.encoding, qubits=ends)


def _search_whole(
    ansatz: FermionicAnsatz,
    reduction: Reduction,
    graph: DeviceGraph,
    settings: Settings,
    preserve_fock: bool,
    hamiltonian: Sequence[Term] | None,
) -> _Searched:
    """One search on several regions of the device. Its last frame becomes part of the mapping."""
    strings = [rotation.string for rotation in reduction.rotations]
    regions = _regions(graph, reduction.rank, len(strings))
    shapes = [graph.subgraph(region) for region in regions]
    task = SearchTask(strings, Ending.DIAGONAL if preserve_fock else Ending.FREE)
    bound = ladder_bound(strings, SteinerTrees(shapes[0]))
    seconds = seconds_for(len(strings), settings, FOR_STATES)
    found = search_frames(task, shapes, settings, movable=True, seconds=seconds, limit=bound)
    shape = shapes[found.best_shape]
    encoding = reduction.encoding
    if found.route is None or found.best_plan is None:
        steps = steiner_program(strings, shape).steps
    else:
        replay = replayed(task, found.best_plan, found.route)
        steps = [*replay.steps, *closing_turns(replay.frame, task.ending)]
        encoding = _after(steps, encoding, found.route.placement)
    if preserve_fock and not stop_requested():
        moves = readout_moves(ansatz, encoding, shape, count_moves(steps), hamiltonian)
        steps = [*steps, *moves]
        encoding = _after(moves, encoding, placement=())
    qubits = list(regions[found.best_shape])
    simpler, _ = simplify(steps)
    steps = relabel(shallower(simpler), qubits)
    return _Searched(steps=steps, encoding=encoding, qubits=qubits, ladder_gates=bound)


def _regions(graph: DeviceGraph, rank: int, count: int) -> list[list[int]]:
    """Where to search for this many strings. The quietest compact region is among the first."""
    regions = rival_regions(graph, rank, _SHAPE_SLACK * rank / count)
    is_calibrated = any(graph.couplers.values()) or any(graph.readout)
    if is_calibrated:
        quietest = best_region(graph, rank)
        if quietest not in regions:
            regions.insert(1, quietest)
    return regions


def _after(steps: Sequence[Step], encoding: Encoding, placement: Sequence[int]) -> Encoding:
    """The encoding with its first qubits renamed by ``placement``, and then moved by the steps."""
    renaming = [*placement, *range(len(placement), encoding.num_modes)]
    frame = Frame(encoding.num_modes)
    for step in steps:
        frame.apply(step)
    return Encoding.from_strings([frame.push(s.relabelled(renaming)) for s in encoding.strings])


def by_fixed_mapping(
    ansatz: FermionicAnsatz,
    graph: DeviceGraph,
    mapper: EncodingMapper,
    qubits: list[int],
    settings: Settings | None,
) -> Preparation:
    """The mapper's strings on these qubits: by ladders, or with ``settings`` by frame search."""
    encoding = mapper.encoding(ansatz.num_modes)
    rotations = mapped_rotations(live_generators(ansatz), encoding)
    strings = [rotation.string.relabelled(qubits) for rotation in rotations]
    if settings is None:
        program = steiner_program(strings, graph)
    else:
        program = frame_program(strings, graph, settings, free_end=True, share=_SHARING)
    flips: list[Step] = [Turn(qubits[k], X, 2) for k in encoding.bit_string(ansatz.occupied) or ()]
    ends = tuple(program.ends.get(qubit, qubit) for qubit in qubits)
    return Preparation(
        steps=flips + program.steps,
        rotations=rotations,
        mapper=mapper,
        placement=Placement(starts=tuple(qubits), ends=ends),
    )


def on_quietest_qubits(result: Preparation, graph: DeviceGraph) -> Preparation:
    """The same steps on the qubits with the least error. A Bonsai mapper keeps its own layout.

    The constant qubits, which have no place yet, get idle ones if there are enough for them all.
    """
    if isinstance(result.mapper, BonsaiMapper):
        return result
    starts, ends, constant = result.placement
    moves = [step for step in result.steps if isinstance(step, Move)]
    used = sorted({*ends, *(qubit for move in moves for qubit in (move.a, move.b))})
    index = {qubit: k for k, qubit in enumerate(used)}
    uses = Counter(edge_of(index[move.a], index[move.b]) for move in moves)
    new_qubit = dict(zip(used, quietest_copy(graph, used, uses), strict=True))
    idle = sorted(set(graph.working).difference(new_qubit.values()))
    spare = []
    if len(constant) <= len(idle):
        spare = idle[: len(constant)]
    elif not ends:
        spare = idle[:1]  # With no qubit that varies, one constant qubit is read.
    placement = Placement(
        starts=(*(new_qubit[qubit] for qubit in starts), *spare),
        ends=(*(new_qubit[qubit] for qubit in ends), *spare),
        constant=constant,
    )
    return replace(result, steps=relabel(result.steps, new_qubit), placement=placement)

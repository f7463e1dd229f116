"""From an ansatz to steps on a device: under one fixed mapping, or by frame search."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from qiskit_tt_mappers.algebra.hermitian import Term
from qiskit_tt_mappers.algebra.strings import Move, X
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.devices.graph import DeviceGraph, edge_of
from qiskit_tt_mappers.devices.regions import best_region, quietest_copy
from qiskit_tt_mappers.encodings.encoding import Encoding
from qiskit_tt_mappers.mappers.bonsai import BonsaiMapper
from qiskit_tt_mappers.mappers.encoding import EncodingMapper, TableMapper
from transpiler_passes.frame_search.endings import Ending, closing_turns
from transpiler_passes.frame_search.portfolio import search_frames
from transpiler_passes.frame_search.search import MAX_QUBITS
from transpiler_passes.frame_search.unitary import frame_program
from transpiler_passes.state_preparation.readout import readout_moves
from transpiler_passes.state_preparation.reduction import reduce_ansatz
from transpiler_passes.steps.frame import Frame, Step, Turn, count_moves, relabel
from transpiler_passes.steps.peephole import simplify
from transpiler_passes.steps.preparation import Placement, Preparation
from transpiler_passes.steps.program import steiner_program
from transpiler_passes.steps.replay import Replay
from transpiler_passes.steps.rotations import live_generators, mapped_rotations

_SHARING = 0.4
"""The share of a frame search's budget that a fixed mapping spends on sharing gates."""


def by_bonsai(ansatz: FermionicAnsatz, graph: DeviceGraph) -> Preparation:
    """The device's Bonsai mapping, with Steiner ladders."""
    mapper = BonsaiMapper(graph)
    return by_fixed_mapping(ansatz, graph, mapper, mapper.initial_layout(ansatz.num_modes), None)


def by_frame(
    ansatz: FermionicAnsatz,
    graph: DeviceGraph,
    settings: Settings,
    *,
    preserve_fock: bool = True,
    hamiltonian: Sequence[Term] | None = None,
) -> Preparation:
    """The frame search, or the Bonsai circuit if that is shorter."""
    reduction = reduce_ansatz(ansatz.num_modes, ansatz.occupied, live_generators(ansatz))
    strings, rank = [rotation.string for rotation in reduction.rotations], reduction.rank
    encoding, steps, qubits = reduction.encoding, list[Step](), list[int]()
    if rank > MAX_QUBITS:
        qubits = best_region(graph, rank)
        steps = frame_program([s.relabelled(qubits) for s in strings], graph, settings).steps
    elif rank:
        regions = list(
            dict.fromkeys(tuple(best_region(graph, rank, use_errors=e)) for e in (True, False))
        )
        shapes = [graph.subgraph(region) for region in regions]
        ending = Ending.DIAGONAL if preserve_fock else Ending.FREE
        found = search_frames(strings, shapes, ending, settings, movable=True)
        replay = Replay([s.relabelled(found.placement) for s in strings], rank).extend(found.moves)
        steps = [*replay.steps, *closing_turns(replay.frame, ending)]
        encoding = _after(steps, encoding, found.placement)
        if preserve_fock:
            moves = readout_moves(
                ansatz, encoding, shapes[found.best_shape], count_moves(steps), hamiltonian
            )
            steps, encoding = [*steps, *moves], _after(moves, encoding, ())
        qubits = list(regions[found.best_shape])
        steps = relabel(simplify(steps)[0], qubits)
    qubits += [qubit for qubit in graph.working if qubit not in qubits][: ansatz.num_modes - rank]
    constant = tuple(range(rank, ansatz.num_modes))
    placement = Placement(tuple(qubits), tuple(qubits), constant)
    result = Preparation(steps, reduction.rotations, TableMapper(encoding), placement)
    return on_quietest_qubits(
        min(result, by_bonsai(ansatz, graph), key=lambda p: count_moves(p.steps)), graph
    )


def _after(steps: Sequence[Step], encoding: Encoding, placement: Sequence[int]) -> Encoding:
    """The encoding with its first qubits renamed by ``placement``, and then moved by the steps."""
    frame, order = (
        Frame(encoding.num_modes),
        [*placement, *range(len(placement), encoding.num_modes)],
    )
    for step in steps:
        frame.apply(step)
    return Encoding.from_strings([frame.push(s.relabelled(order)) for s in encoding.strings])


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
    return Preparation(flips + program.steps, rotations, mapper, Placement(tuple(qubits), ends))


def on_quietest_qubits(result: Preparation, graph: DeviceGraph) -> Preparation:
    """The same steps on the qubits with the least error. A Bonsai mapper keeps its own layout."""
    if isinstance(result.mapper, BonsaiMapper):
        return result
    starts, ends, constant = result.placement
    moves = [step for step in result.steps if isinstance(step, Move)]
    read = [q for k, q in enumerate(ends) if k not in constant]
    used = sorted({*read, *(q for move in moves for q in (move.a, move.b))})
    index = {qubit: k for k, qubit in enumerate(used)}
    uses = Counter(edge_of(index[move.a], index[move.b]) for move in moves)
    place = dict(zip(used, quietest_copy(graph, used, uses), strict=True))
    spare = (qubit for qubit in graph.working if qubit not in set(place.values()))
    place |= {ends[k]: next(spare) for k in constant}
    placement = Placement(tuple(place[q] for q in starts), tuple(place[q] for q in ends), constant)
    return replace(result, steps=relabel(result.steps, place), placement=placement)

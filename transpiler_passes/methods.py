"""The three ways from an ansatz to steps on a device: Bonsai, treespilation and frame search."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from qiskit import QuantumCircuit
from qiskit.circuit import ParameterExpression

from qiskit_tt_mappers.algebra.hermitian import Term
from qiskit_tt_mappers.algebra.strings import Move, X
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.ansatz.angles import Angle, is_zero
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.devices.graph import DeviceGraph, edge_of
from qiskit_tt_mappers.devices.regions import best_region, quietest_copy
from qiskit_tt_mappers.encodings.encoding import Encoding
from qiskit_tt_mappers.mappers.bonsai import BonsaiMapper
from qiskit_tt_mappers.mappers.encoding import EncodingMapper, TableMapper
from qiskit_tt_mappers.mappers.ternary_tree import TernaryTreeMapper
from transpiler_passes.synthesis.circuits import to_circuit
from transpiler_passes.synthesis.endings import Ending, closing_turns
from transpiler_passes.synthesis.frame import Frame, Step, Turn, count_moves, relabel
from transpiler_passes.synthesis.peephole import simplify
from transpiler_passes.synthesis.portfolio import search_frames
from transpiler_passes.synthesis.readout import readout_moves
from transpiler_passes.synthesis.reduction import Rotation, mapped_rotations, reduce_ansatz
from transpiler_passes.synthesis.replay import Replay
from transpiler_passes.synthesis.search import MAX_QUBITS
from transpiler_passes.synthesis.unitary import frame_program, steiner_program
from transpiler_passes.treespilation.annealing import TreeCost, treespile

_SHARING = 0.4
"""The share of a frame search's budget that treespilation spends on sharing gates."""


@dataclass(frozen=True)
class Preparation:
    """Steps on a device that make an ansatz's state from |0…0⟩.

    The mapper's qubit k starts on ``starts[k]`` and ends on ``ends[k]``. Its ``constant`` qubits
    get no gate.
    """

    steps: list[Step]
    rotations: list[Rotation]
    mapper: EncodingMapper
    starts: list[int]
    ends: list[int]
    constant: tuple[int, ...] = ()
    history: tuple[float, ...] = ()

    def circuit(
        self, ansatz: FermionicAnsatz, angles: Sequence[Angle], num_qubits: int
    ) -> QuantumCircuit:
        """The steps as CNOTs and one-qubit gates, with these angles in place of the ansatz's."""
        circuit, turned = QuantumCircuit(num_qubits), {r.generator for r in self.rotations}
        # A parameter that needs no gate stays, as a phase on |0⟩, so lists of values still fit.
        for k, angle in enumerate(ansatz.angles):
            if k not in turned and isinstance(angle, ParameterExpression):
                circuit.rz(angles[k], self.starts[0])
        scaled = [rotation.weight * angles[rotation.generator] for rotation in self.rotations]
        return circuit.compose(to_circuit(self.steps, scaled, num_qubits))


def live_generators(ansatz: FermionicAnsatz) -> list[Sequence[Term]]:
    """The terms of each generator, or none where the angle is the number 0."""
    pairs = zip(ansatz._terms, ansatz.angles, strict=True)
    return [() if is_zero(angle) else row for row, angle in pairs]


def by_bonsai(ansatz: FermionicAnsatz, graph: DeviceGraph) -> Preparation:
    """The device's Bonsai mapping, with Steiner ladders."""
    mapper = BonsaiMapper(graph)
    return _fixed_mapping(ansatz, graph, mapper, mapper.initial_layout(ansatz.num_modes), None)


def by_treespilation(
    ansatz: FermionicAnsatz,
    graph: DeviceGraph,
    settings: Settings,
    *,
    search: str = "connected",
    cost: TreeCost | str = "pauli",
) -> Preparation:
    """An annealed tree. Its strings share gates, and the circuit ends in the same tree."""
    (tree, qubits), history = treespile(
        ansatz.num_modes, live_generators(ansatz), graph, settings, search=search, cost=cost
    )
    result = _fixed_mapping(ansatz, graph, TernaryTreeMapper(tree), list(qubits), settings)
    # A cost of the user's own may depend on the qubits, so those stay.
    return replace(result if callable(cost) else _quietest(result, graph), history=tuple(history))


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
    result = Preparation(
        steps, reduction.rotations, TableMapper(encoding), qubits, qubits, constant
    )
    return _quietest(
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


def _fixed_mapping(
    ansatz: FermionicAnsatz,
    graph: DeviceGraph,
    mapper: EncodingMapper,
    qubits: list[int],
    settings: Settings | None,
) -> Preparation:
    encoding = mapper.encoding(ansatz.num_modes)
    rotations = mapped_rotations(live_generators(ansatz), encoding)
    strings = [rotation.string.relabelled(qubits) for rotation in rotations]
    if settings is None:
        program = steiner_program(strings, graph)
    else:
        program = frame_program(strings, graph, settings, free_end=True, share=_SHARING)
    flips: list[Step] = [Turn(qubits[k], X, 2) for k in encoding.bit_string(ansatz.occupied) or ()]
    ends = [program.ends.get(qubit, qubit) for qubit in qubits]
    return Preparation(flips + program.steps, rotations, mapper, qubits, ends)


def _quietest(result: Preparation, graph: DeviceGraph) -> Preparation:
    """The same steps on the qubits with the least error. A Bonsai mapper keeps its own layout."""
    if isinstance(result.mapper, BonsaiMapper):
        return result
    moves = [step for step in result.steps if isinstance(step, Move)]
    read = [q for k, q in enumerate(result.ends) if k not in result.constant]
    used = sorted({*read, *(q for move in moves for q in (move.a, move.b))})
    index = {qubit: k for k, qubit in enumerate(used)}
    uses = Counter(edge_of(index[move.a], index[move.b]) for move in moves)
    place = dict(zip(used, quietest_copy(graph, used, uses), strict=True))
    spare = (qubit for qubit in graph.working if qubit not in set(place.values()))
    place |= {result.ends[k]: next(spare) for k in result.constant}
    starts, ends = ([place[qubit] for qubit in row] for row in (result.starts, result.ends))
    return replace(result, steps=relabel(result.steps, place), starts=starts, ends=ends)

"""Evolution by frame search, for any Hamiltonian: small, dense, or with terms on many modes."""

from collections.abc import Iterator, Sequence

from qiskit_tt_mappers.algebra import gf2
from qiskit_tt_mappers.algebra.bits import mask_of
from qiskit_tt_mappers.algebra.hermitian import Term
from qiskit_tt_mappers.algebra.strings import Move, PauliString, X
from qiskit_tt_mappers.algebra.weighted import merged
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.devices.graph import DeviceGraph, edge_of
from qiskit_tt_mappers.devices.regions import best_region
from qiskit_tt_mappers.encodings.encoding import Encoding
from qiskit_tt_mappers.mappers.encoding import TableMapper
from transpiler_passes.dynamics.formula import Evolution, from_parts
from transpiler_passes.dynamics.model import Model, conserving_factors, modes_of
from transpiler_passes.dynamics.networks.cells import jordan_wigner
from transpiler_passes.dynamics.networks.orders import components, narrow_orders, neighbour_lists
from transpiler_passes.state_preparation.methods import by_frame
from transpiler_passes.steps.frame import Step, Turn
from transpiler_passes.steps.preparation import Placement
from transpiler_passes.steps.program import Program
from transpiler_passes.steps.rotations import Rotation, mapped_generators, mapped_rotations
from transpiler_passes.steps.stretches import Factor, Stretch, TurnAngle, is_free
from transpiler_passes.unitaries.choice import frame_program

MAX_WHOLE_STRINGS = 1500
"""Up to here all passes are also searched as one, which uses the state but takes longer."""
_MAX_REDUCED = 32
"""Beyond this many modes, saving a few qubits is worth less than Jordan-Wigner's local strings."""


def frame_evolutions(
    model: Model, graph: DeviceGraph, occupied: Sequence[int], passes: int, settings: Settings
) -> Iterator[Evolution]:
    """One pass that is searched and then repeated, and a short formula that is searched whole."""
    factors = conserving_factors(model.terms)
    if passes > 1:
        yield _repeated(model, factors, graph, occupied, passes, settings)
    if passes == 1 or passes * len(model.terms) <= MAX_WHOLE_STRINGS:
        yield _whole(model, factors, graph, occupied, passes, settings)


def rest_stretch(
    model: Model,
    order: Sequence[int],
    qubits: Sequence[int],
    graph: DeviceGraph,
    settings: Settings,
) -> Stretch:
    """The terms that no swap network applies, with mode ``order[k]`` on ``qubits[k]``."""
    factors = conserving_factors(model.rest)
    rotations = mapped_rotations([factor.terms for factor in factors], jordan_wigner(order))
    strings = [rotation.string.relabelled(qubits) for rotation in rotations]
    steps = frame_program(strings, graph, settings).steps
    return Stretch(1, steps, factors, [TurnAngle(r.generator, r.weight) for r in rotations])


def _whole(
    model: Model,
    factors: list[Factor],
    graph: DeviceGraph,
    occupied: Sequence[int],
    passes: int,
    settings: Settings,
) -> Evolution:
    # The first and the last factor are the opening and the closing, so they merge between passes.
    opening, body, closing = factors[:1], factors[1:-1], factors[1:][-1:]
    parts = [opening, *([body, closing, body[::-1], opening] * passes)[: 2 * passes]]
    staged = [factor._replace(stage=k) for k, part in enumerate(parts) for factor in part]
    rows = [factor.terms for factor in staged]
    ansatz = FermionicAnsatz.from_terms(model.num_modes, occupied, rows, [1.0] * len(rows))
    found = by_frame(ansatz, graph, settings)
    turns = [TurnAngle(rotation.generator, rotation.weight) for rotation in found.rotations]
    stretch = Stretch(len(parts), found.steps, staged, turns)
    return Evolution("frame", [stretch], [], found.mapper, found.placement)


def _repeated(
    model: Model,
    factors: list[Factor],
    graph: DeviceGraph,
    occupied: Sequence[int],
    passes: int,
    settings: Settings,
) -> Evolution:
    order, rows = _short_order(model, settings), [factor.terms for factor in factors]
    encoding, rank = jordan_wigner(order), model.num_modes
    flips = [order.index(mode) for mode in occupied]
    if model.num_modes <= _MAX_REDUCED:
        (encoding, rank), flips = _reduced(encoding, mask_of(flips), rows), []
    rotations = [
        Rotation(string, weight, k)
        for k, row in enumerate(mapped_generators(rows, encoding))
        for string, weight in merged([(s._replace(z=s.z % (1 << rank)), w) for s, w in row])
        if string.support
    ]
    region = best_region(graph, max(1, rank))
    along = next(narrow_orders(graph.subgraph(region).neighbours, 1, settings.random(3)))
    qubits = [region[k] for k in along][:rank]
    strings = [rotation.string.relabelled(qubits) for rotation in rotations]
    program = Program([])
    if strings:
        # No route may cross a qubit that is then declared constant.
        usable = graph if rank == model.num_modes else graph.restricted(region)
        program = frame_program(strings, usable, settings, free_start=True, free_end=True)
    steps, ends = program.steps, [program.ends.get(qubit, qubit) for qubit in qubits]
    starts = [program.starts.get(qubit, qubit) for qubit in qubits]
    if passes % 2 == 0:  # The mirror image undoes any frame, so a pass need not return from it.
        steps, ends = _up_to_last_turns(steps), starts
    body = Stretch(1, steps, factors, [TurnAngle(r.generator, r.weight) for r in rotations])
    start = Stretch(1, [Turn(starts[k], X, 2) for k in flips])
    head, cycle = from_parts(start, Stretch(1), body, Stretch(1))
    spare = [qubit for qubit in graph.working if qubit not in qubits][: model.num_modes - rank]
    placement = Placement((*starts, *spare), (*ends, *spare), tuple(range(rank, model.num_modes)))
    return Evolution("frame", head, cycle, TableMapper(encoding), placement)


def _reduced(
    encoding: Encoding, filled: int, rows: Sequence[Sequence[Term]]
) -> tuple[Encoding, int]:
    """An encoding in which the state is |0…0⟩, and the number of first qubits that ever flip.

    Each conserved parity saves a qubit.
    """
    flips = gf2.Span(
        sorted({s.x for row in mapped_generators(rows, encoding) for s, _ in row}, key=_width)
    )
    rank = len(flips.basis)
    for qubit in range(encoding.num_modes):
        flips.add(1 << qubit)
    signed = (s.turned(2 * (s.z & filled).bit_count()) for s in encoding.strings)
    strings = [
        PauliString(flips.coordinates(s.x), gf2.products(flips.basis, s.z), s.phase) for s in signed
    ]
    return Encoding.from_strings(strings), rank


def _width(flip: int) -> tuple[int, int, int]:
    """Short flips make the lightest basis."""
    return flip.bit_count(), flip.bit_length() - (flip & -flip).bit_length(), flip


def _short_order(model: Model, settings: Settings) -> list[int]:
    """The order of the modes, or another if its Jordan-Wigner strings are shorter."""
    rows = {modes_of(term.mask) for term in model.terms}
    edges = sorted({edge_of(a, b) for row in rows for a in row for b in row if a != b})
    neighbours, found = neighbour_lists(model.num_modes, edges), []
    for modes in components(model.num_modes, edges):
        index = {mode: k for k, mode in enumerate(modes)}
        local = [[index[other] for other in neighbours[mode]] for mode in modes]
        found += [modes[k] for k in next(narrow_orders(local, 1, settings.random(4)))]

    def weight(order: Sequence[int]) -> int:
        rotations = mapped_rotations([model.terms], jordan_wigner(order))
        return sum(rotation.string.support.bit_count() for rotation in rotations)

    return min(list(range(model.num_modes)), found, key=weight)


def _up_to_last_turns(steps: Sequence[Step]) -> list[Step]:
    """The steps without the Clifford gates that no rotation comes after."""
    kept, needed = [], set[int]()
    for step in reversed(steps):
        qubits = {step.a, step.b} if isinstance(step, Move) else {step.qubit}
        if is_free(step) or qubits & needed:
            kept.append(step)
            needed |= qubits
    return kept[::-1]

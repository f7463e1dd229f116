"""Evolution by frame search, for any Hamiltonian: small, dense, or with terms on many modes."""

from collections.abc import Iterator, Sequence

from qiskit_tt_mappers.algebra.strings import Move, X
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.devices.graph import DeviceGraph, edge_of
from qiskit_tt_mappers.devices.regions import best_region
from qiskit_tt_mappers.mappers.encoding import TableMapper
from transpiler_passes.dynamics.formula import (
    Evolution,
    Factor,
    Share,
    Stretch,
    from_parts,
    is_free,
)
from transpiler_passes.dynamics.model import Model, modes_of
from transpiler_passes.dynamics.networks.cells import jordan_wigner
from transpiler_passes.dynamics.networks.orders import components, narrow_orders, neighbour_lists
from transpiler_passes.frame_search.unitary import frame_program
from transpiler_passes.state_preparation.methods import by_frame
from transpiler_passes.steps.frame import Step, Turn
from transpiler_passes.steps.preparation import Placement
from transpiler_passes.steps.rotations import mapped_rotations

MAX_WHOLE_STRINGS = 1500
"""Up to here all passes are also searched as one, which uses the state but takes longer."""


def frame_evolutions(
    model: Model, graph: DeviceGraph, occupied: Sequence[int], passes: int, settings: Settings
) -> Iterator[Evolution]:
    """One pass that is searched and then repeated, and a short formula that is searched whole."""
    factors = model.groups()
    if passes > 1:
        yield _repeated(model, factors, graph, occupied, passes, settings)
    if passes == 1 or passes * len(model.terms) <= MAX_WHOLE_STRINGS:
        yield _whole(model, factors, graph, occupied, passes, settings)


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
    turns = [Share(rotation.generator, rotation.weight) for rotation in found.rotations]
    stretch = Stretch(len(parts), found.steps, staged, turns)
    return Evolution("frame", model.num_modes, [stretch], [], found.mapper, found.placement)


def _repeated(
    model: Model,
    factors: list[Factor],
    graph: DeviceGraph,
    occupied: Sequence[int],
    passes: int,
    settings: Settings,
) -> Evolution:
    order, region = _short_order(model, settings), best_region(graph, model.num_modes)
    shape = graph.subgraph(region)
    qubits = [region[k] for k in next(narrow_orders(shape.neighbours, 1, settings.random(3)))]
    encoding = jordan_wigner(order)
    rotations = mapped_rotations([factor.terms for factor in factors], encoding)
    strings = [rotation.string.relabelled(qubits) for rotation in rotations]
    program = frame_program(strings, graph, settings, free_start=True, free_end=True)
    starts, ends = (
        tuple(side.get(q, q) for q in qubits) for side in (program.starts, program.ends)
    )
    steps = program.steps
    if passes % 2 == 0:  # The mirror image undoes any frame, so a pass need not return from it.
        steps, ends = _up_to_last_turns(steps), starts
    body = Stretch(1, steps, factors, [Share(r.generator, r.weight) for r in rotations])
    flips = Stretch(1, [Turn(starts[order.index(mode)], X, 2) for mode in occupied])
    head, cycle = from_parts(flips, Stretch(1), body, Stretch(1))
    placement = Placement(starts, ends)
    return Evolution("frame", model.num_modes, head, cycle, TableMapper(encoding), placement)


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

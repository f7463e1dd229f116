"""The first state on a network's qubits, in the order of the modes that the network starts from.

A Slater determinant is taken apart again into rotations of neighbours in that order. Any other
state is made by Pauli rotations: in place, or where its entangled modes stand together, with swaps
afterwards, whichever has fewer gates.
"""

from collections.abc import Sequence
from statistics import fmean

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.ansatz.slater import Exchange, givens_network, independent_sets
from transpiler_passes.dynamics.first_states import FirstState, from_bit_string, placed_images
from transpiler_passes.dynamics.model import Pair, modes_of
from transpiler_passes.dynamics.networks.network import Meeting, sorting_swaps
from transpiler_passes.dynamics.networks.orders import components
from transpiler_passes.dynamics.networks.writer import MeetingWriter, Rows, jordan_wigner
from transpiler_passes.steps.frame import count_moves
from transpiler_passes.steps.rotations import mapped_generators
from transpiler_passes.steps.stretches import FIXED, Factor, Stretch
from transpiler_passes.verification.errors import VerificationError

_SAME_DETERMINANT = 1e-8
"""The most that an entry of the projector may change when a determinant is taken apart again."""


def prepare(
    state: FirstState, order: Sequence[int], rows: Rows, settings: Settings
) -> tuple[MeetingWriter, FirstState]:
    """A writer that has made the state, with mode ``order[k]`` at place k.

    Also returns the same state as the factors that were written, which may be other ones.
    """
    if not state.factors:
        writer = MeetingWriter(rows, order, Stretch(stages=1))
        writer.fill(state.occupied)
        return writer, state
    path_of = dict(zip(order, rows.path_numbers, strict=True))
    if state.projector is not None:
        sets = independent_sets(state.projector)
        if all(len({path_of[mode] for mode in modes}) == 1 for modes in sets):
            return _by_givens_rotations(state.projector, order, rows)
    starts = [list(order)]
    gathered = _gathered(state, order, path_of)
    if gathered != starts[0]:
        starts.append(gathered)
    writers = [_by_pauli_rotations(state, start, order, rows, settings) for start in starts]
    return min(writers, key=lambda writer: count_moves(writer.stretch.steps)), state


def _by_givens_rotations(
    projector: Array, order: Sequence[int], rows: Rows
) -> tuple[MeetingWriter, FirstState]:
    network = givens_network(projector, order)
    writer = MeetingWriter(rows, network.start, Stretch(stages=1))
    writer.fill(network.occupied)
    for operation in network.operations:
        if isinstance(operation, Exchange):
            writer.add_meeting(Meeting(operation.a, operation.b, swap=True), pair=None, stage=0)
            continue
        hop = Pair(factors=(Factor(terms=operation.hop, scale=operation.angle, stage=FIXED),))
        writer.add_meeting(Meeting(operation.a, operation.b, swap=False), pair=hop, stage=0)
        if operation.phase:
            phase = Factor(terms=operation.number, scale=operation.phase, stage=FIXED)
            writer.add_phases(phase, stage=0)
    written = FirstState(
        num_modes=len(order),
        occupied=tuple(network.occupied),
        factors=tuple(writer.stretch.factors),
    )
    # ``verify`` compares the circuit with the new factors, so this step is checked here.
    if written.projector is None or np.abs(written.projector - projector).max() > _SAME_DETERMINANT:
        raise VerificationError("the Givens rotations do not make the first state's determinant.")
    return writer, written


def _by_pauli_rotations(
    state: FirstState, start: Sequence[int], end: Sequence[int], rows: Rows, settings: Settings
) -> MeetingWriter:
    """Makes the state with the modes in the order ``start``, and swaps them into ``end``."""
    writer = MeetingWriter(rows, start, Stretch(stages=1))
    images = mapped_generators(state.generators, jordan_wigner(start))
    rotations = from_bit_string(
        factors=state.factors,
        images=placed_images(images, rows.qubits),
        ones=[writer.qubit_of[mode] for mode in state.occupied],
        graph=rows.graph,
        settings=settings,
    )
    writer.assume(state.occupied)
    writer.add_stretch(rotations, stage=0, moved_modes=state.moved_modes)
    for swap in sorting_swaps(start, end):
        writer.add_meeting(swap, pair=None, stage=0)
    return writer


def _gathered(state: FirstState, order: Sequence[int], path_of: dict[int, int]) -> list[int]:
    """A nearby order in which the modes that generators join are adjacent, within each path."""
    links = []
    for terms in state.generators:
        modes = sorted({mode for term in terms for mode in modes_of(term.mask)})
        links += [(modes[0], other) for other in modes[1:]]
    place = {mode: k for k, mode in enumerate(order)}
    keys = {}
    for number, cluster in enumerate(components(state.num_modes, links)):
        for mode in cluster:
            centre = fmean(place[other] for other in cluster if path_of[other] == path_of[mode])
            keys[mode] = (centre, number, place[mode])
    return sorted(order, key=keys.__getitem__)

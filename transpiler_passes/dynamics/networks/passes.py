"""A network's passes as stretches of steps, from the first state on."""

from qiskit_tt_mappers.algebra.hermitian import flipped_modes
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import edge_of
from qiskit_tt_mappers.mappers.encoding import TableMapper
from transpiler_passes.dynamics.first_states import FirstState
from transpiler_passes.dynamics.formula import Evolution
from transpiler_passes.dynamics.model import InteractionGraph, modes_of
from transpiler_passes.dynamics.networks.network import Meeting, Network
from transpiler_passes.dynamics.networks.preparation import prepare
from transpiler_passes.dynamics.networks.writer import MeetingWriter, Rows, jordan_wigner
from transpiler_passes.steps.preparation import Placement
from transpiler_passes.steps.stretches import Stretch

MAX_HEAD_MEETINGS = 2500
"""For how many meetings the modes with a known occupation are followed. More drops gates from
later passes too, and takes longer, since those passes all differ."""


def network_evolution(
    *,
    method: str,
    network: Network,
    model: InteractionGraph,
    state: FirstState,
    rows: Rows,
    passes: int,
    settings: Settings,
    drop_idle: bool = True,
    rest: Stretch | None = None,
) -> Evolution:
    """The first state, and the network's passes.

    ``rest`` applies the model's other terms to the modes as they stand after a forward body.
    ``drop_idle`` leaves out the gates that the first state makes idle.
    """
    writer, state = prepare(state, network.start, rows, settings)
    if not drop_idle:
        writer.known.clear()
    # Only the first pass has an opening of its own, which is its stage 0.
    writer.stretch.stages = 3
    _add_meetings(writer, model, network.opening, stage=0)
    head = [_finish_pass(writer, model, network, rest, is_backward=False)]
    longest_head = min(passes, MAX_HEAD_MEETINGS // (1 + len(network.body)))
    while writer.known and len(head) < longest_head:
        head.append(_finish_pass(writer, model, network, rest, is_backward=len(head) % 2 == 1))

    from_any_state = MeetingWriter(rows, network.start, Stretch(stages=2))
    forward = _finish_pass(from_any_state, model, network, rest, is_backward=False)
    backward = _finish_pass(from_any_state, model, network, rest, is_backward=True)
    last_order = network.end if passes % 2 else network.start
    return Evolution(
        method=method,
        state=state,
        head=head,
        cycle=[forward, backward],
        mapper=TableMapper(jordan_wigner(last_order)),
        placement=Placement(starts=tuple(rows.qubits), ends=tuple(rows.qubits)),
    )


def _finish_pass(
    writer: MeetingWriter,
    model: InteractionGraph,
    network: Network,
    rest: Stretch | None,
    *,
    is_backward: bool,
) -> Stretch:
    """Adds a body and an end as the last two stages, and takes the stretch from the writer.

    Going forwards, the body is the fields, the meetings and the rest.
    """
    stage = writer.stretch.stages - 2
    moved_by_rest = {mode for term in model.rest for mode in modes_of(flipped_modes(term.mask))}
    if is_backward:
        if rest is not None:
            writer.add_stretch(rest.mirrored(), stage, moved_by_rest)
        _add_meetings(writer, model, network.body[::-1], stage)
        for factor in model.fields:
            writer.add_phases(factor, stage)
        _add_meetings(writer, model, network.opening, stage + 1)
    else:
        for factor in model.fields:
            writer.add_phases(factor, stage)
        _add_meetings(writer, model, network.body, stage)
        if rest is not None:
            writer.add_stretch(rest, stage, moved_by_rest)
        _add_meetings(writer, model, network.closing, stage + 1)
    finished = writer.stretch
    writer.stretch = Stretch(stages=2)
    return finished


def _add_meetings(
    writer: MeetingWriter, model: InteractionGraph, meetings: list[Meeting], stage: int
) -> None:
    for meeting in meetings:
        writer.add_meeting(meeting, model.pairs.get(edge_of(meeting.a, meeting.b)), stage)

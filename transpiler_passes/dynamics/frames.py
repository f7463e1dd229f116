"""Evolution by frame search, for any Hamiltonian: small, dense, or with terms on many modes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from qiskit_tt_mappers.algebra import gf2
from qiskit_tt_mappers.algebra.bits import mask_of
from qiskit_tt_mappers.algebra.hermitian import Term
from qiskit_tt_mappers.algebra.strings import Move, PauliString
from qiskit_tt_mappers.algebra.weighted import Weighted, merged
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.devices.graph import DeviceGraph, edge_of
from qiskit_tt_mappers.devices.regions import best_region
from qiskit_tt_mappers.encodings.encoding import Encoding
from qiskit_tt_mappers.mappers.encoding import TableMapper
from transpiler_passes.dynamics.first_states import (
    FirstState,
    from_bit_string,
    placed_images,
    rotation_stretch,
)
from transpiler_passes.dynamics.formula import Evolution, Stream, from_parts
from transpiler_passes.dynamics.model import InteractionGraph, conserving_factors, modes_of
from transpiler_passes.dynamics.networks.orders import components, narrow_orders, neighbour_lists
from transpiler_passes.dynamics.networks.writer import jordan_wigner
from transpiler_passes.state_preparation.methods import by_frame
from transpiler_passes.steps.frame import Step
from transpiler_passes.steps.preparation import Placement
from transpiler_passes.steps.program import Program, Request
from transpiler_passes.steps.rotations import Rotation, mapped_generators, mapped_rotations
from transpiler_passes.steps.stretches import Factor, Stretch, is_free
from transpiler_passes.unitaries.choice import frame_program, frame_records

MAX_WHOLE_STRINGS = 1500
"""Up to this many Pauli strings in all, the passes are also searched as one block. That uses the
first state, and so saves gates, but it takes longer and fixes the number of steps."""
_FIRST_STATE_EFFORT = 0.1
"""Of the search for a first state, which is repeated for each circuit of a pass. It is fixed, so
that more effort leaves every earlier candidate as it was."""
_MAX_REDUCED_MODES = 32
"""Up to this many modes, each conserved parity saves a qubit. Beyond, that is worth less than
Jordan-Wigner's local strings."""


def frame_evolutions(
    model: InteractionGraph,
    state: FirstState,
    passes: int,
    graph: DeviceGraph,
    settings: Settings,
    *,
    repeatable: bool,
) -> Iterator[Evolution]:
    """One pass that is searched and then repeated, and a short formula that is searched whole.

    If the result must be ``repeatable`` for any number of steps, only the first is built.
    """
    factors = conserving_factors(model.terms)
    if repeatable or passes > 1:
        yield from _repeated(model, factors, state, passes, graph, settings)
    if not repeatable and (passes == 1 or passes * len(model.terms) <= MAX_WHOLE_STRINGS):
        yield _whole(factors, state, passes, graph, settings)


def rest_stretch(
    model: InteractionGraph,
    order: Sequence[int],
    qubits: Sequence[int],
    graph: DeviceGraph,
    settings: Settings,
) -> Stretch:
    """The terms that no swap network applies, with mode ``order[k]`` on ``qubits[k]``."""
    factors = conserving_factors(model.rest)
    rotations = mapped_rotations([factor.terms for factor in factors], jordan_wigner(order))
    strings = [rotation.string.relabelled(qubits) for rotation in rotations]
    return rotation_stretch(frame_program(strings, graph, settings).steps, factors, rotations)


def _whole(
    factors: list[Factor], state: FirstState, passes: int, graph: DeviceGraph, settings: Settings
) -> Evolution:
    """The first state and all passes, compiled as one ansatz."""
    # The first and the last factor are the opening and the closing, so they merge between passes.
    opening = factors[:1]
    body = factors[1:-1]
    closing = factors[-1:] if len(factors) > 1 else []
    stages = [opening]
    for number in range(passes):
        is_backward = number % 2 == 1
        stages += [body[::-1], opening] if is_backward else [body, closing]
    staged = list(state.factors)
    for stage, own_factors in enumerate(stages):
        staged += [factor._replace(stage=stage) for factor in own_factors]
    ansatz = FermionicAnsatz.from_terms(
        num_modes=state.num_modes,
        occupied=state.occupied,
        terms=[factor.terms for factor in staged],
        angles=[1.0] * len(staged),  # Any angle but 0 gets gates.
    )
    found = by_frame(ansatz, graph, settings)
    return Evolution(
        method="frame",
        state=state,
        head=[rotation_stretch(found.steps, staged, found.rotations, stages=len(stages))],
        cycle=[],
        mapper=found.mapper,
        placement=found.placement,
    )


def _repeated(
    model: InteractionGraph,
    factors: list[Factor],
    state: FirstState,
    passes: int,
    graph: DeviceGraph,
    settings: Settings,
) -> Iterator[Evolution]:
    """For each good circuit of one pass on any state: that and its mirror image, in turn."""
    generators = [factor.terms for factor in factors]
    order = _short_order(model, settings)
    encoding = jordan_wigner(order)
    rank = model.num_modes  # The first so many of the encoding's qubits vary.
    ones = [order.index(mode) for mode in state.occupied]
    if model.num_modes <= _MAX_REDUCED_MODES:
        encoding, rank = _reduced(encoding, mask_of(ones), [*generators, *state.generators])
        ones = []
    rotations = [
        Rotation(string=string, weight=weight, generator=k)
        for k, image in enumerate(_varying_images(generators, encoding, rank))
        for string, weight in image
        if string.support
    ]
    region = best_region(graph, max(1, rank))
    along = next(
        narrow_orders(graph.subgraph(region).neighbours, 1, settings.random(Stream.REGION))
    )
    qubits = [region[k] for k in along[:rank]]
    # No route may cross a qubit that is then declared constant.
    usable = graph if rank == model.num_modes else graph.restricted(region)
    programs = [Program(steps=[])]
    if rotations:
        strings = [rotation.string.relabelled(qubits) for rotation in rotations]
        request = Request(strings, free_start=True, free_end=True)
        programs = frame_records(request, usable, settings)
    first_images = _varying_images(state.generators, encoding, rank)
    constant = tuple(range(rank, model.num_modes))
    spare = [qubit for qubit in graph.working if qubit not in qubits][: len(constant)]
    for program in programs:
        steps = program.steps
        starts = [program.starts.get(qubit, qubit) for qubit in qubits]
        ends = [program.ends.get(qubit, qubit) for qubit in qubits]
        if passes % 2 == 0:  # The mirror image undoes any frame, so a pass need not return from it.
            steps = _up_to_last_turns(steps)
            ends = starts
        preparation = from_bit_string(
            factors=state.factors,
            images=placed_images(first_images, starts),
            ones=[starts[k] for k in ones],
            graph=usable,
            settings=replace(settings, effort=_FIRST_STATE_EFFORT, objective="balanced"),
        )
        head, cycle = from_parts(
            preparation=preparation,
            opening=Stretch(stages=1),
            body=rotation_stretch(steps, factors, rotations),
            closing=Stretch(stages=1),
        )
        yield Evolution(
            method="frame",
            state=state,
            head=head,
            cycle=cycle,
            mapper=TableMapper(encoding),
            placement=Placement(starts=(*starts, *spare), ends=(*ends, *spare), constant=constant),
        )


def _varying_images(
    generators: Sequence[Sequence[Term]], encoding: Encoding, rank: int
) -> list[Weighted]:
    """Each generator's strings, without Z on the qubits from ``rank`` on, which stay |0⟩."""
    varying = (1 << rank) - 1
    return [
        merged([(string._replace(z=string.z & varying), weight) for string, weight in image])
        for image in mapped_generators(generators, encoding)
    ]


def _reduced(
    encoding: Encoding, ones: int, generators: Sequence[Sequence[Term]]
) -> tuple[Encoding, int]:
    """An encoding that takes the bit string ``ones`` to |0…0⟩, and how many qubits ever flip.

    Qubit k stands for the k-th independent flip of the generators, so each parity that they
    conserve leaves one of the last qubits constant.
    """
    images = mapped_generators(generators, encoding)
    every_flip = {string.x for image in images for string, _ in image}
    flips = gf2.Span(sorted(every_flip, key=_short_flips_first))
    rank = len(flips.basis)
    for qubit in range(encoding.num_modes):
        flips.add(1 << qubit)
    strings = []
    for string in encoding.strings:
        signed = string.turned(2 * (string.z & ones).bit_count())
        x = flips.coordinates(signed.x)
        strings.append(PauliString(x, gf2.products(flips.basis, signed.z), signed.phase))
    return Encoding.from_strings(strings), rank


def _short_flips_first(flip: int) -> tuple[int, int, int]:
    """Flips of few and close qubits make the lightest basis."""
    lowest = flip & -flip
    return flip.bit_count(), flip.bit_length() - lowest.bit_length(), flip


def _short_order(model: InteractionGraph, settings: Settings) -> list[int]:
    """The given order of the modes, or another if its Jordan-Wigner strings are shorter."""
    supports = {modes_of(term.mask) for term in model.terms}
    edges = sorted({edge_of(a, b) for modes in supports for a in modes for b in modes if a != b})
    neighbours = neighbour_lists(model.num_modes, edges)
    narrow = []
    for modes in components(model.num_modes, edges):
        index = {mode: k for k, mode in enumerate(modes)}
        local = [[index[other] for other in neighbours[mode]] for mode in modes]
        order = next(narrow_orders(local, 1, settings.random(Stream.MODE_ORDER)))
        narrow += [modes[k] for k in order]

    def pauli_weight(order: Sequence[int]) -> int:
        rotations = mapped_rotations([model.terms], jordan_wigner(order))
        return sum(rotation.string.support.bit_count() for rotation in rotations)

    return min(list(range(model.num_modes)), narrow, key=pauli_weight)


def _up_to_last_turns(steps: Sequence[Step]) -> list[Step]:
    """The steps without the Clifford gates that no rotation comes after."""
    kept = []
    needed: set[int] = set()
    for step in reversed(steps):
        qubits = {step.a, step.b} if isinstance(step, Move) else {step.qubit}
        if is_free(step) or qubits & needed:
            kept.append(step)
            needed |= qubits
    return kept[::-1]

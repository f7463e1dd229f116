"""The state of a qubit circuit from |0…0⟩, in fewer gates, and in the circuit's own qubits.

Under Jordan-Wigner each Pauli string is a product of Majoranas, so any list of rotations is a
fermionic ansatz on the vacuum. The frame search prepares that state in a mapping of its own choice.
A last Clifford then brings each of the circuit's qubits back to one qubit of the device. It has to
be right on that state only, so a gate controlled on a qubit that is still |0⟩ is free.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from qiskit_tt_mappers.algebra import gf2
from qiskit_tt_mappers.algebra.bits import mask_of, ones
from qiskit_tt_mappers.algebra.hermitian import Term, hermitian_images
from qiskit_tt_mappers.algebra.standard_gates import PauliRotation
from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Z, support_of
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.ansatz.rotations import amount_of
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.regions import best_region
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from qiskit_tt_mappers.encodings.encoding import Encoding
from qiskit_tt_mappers.encodings.tree import TernaryTree
from transpiler_passes.frame_search.clifford import undoing_moves
from transpiler_passes.frame_search.endings import Ending, closing_turns
from transpiler_passes.frame_search.search import MAX_QUBITS
from transpiler_passes.state_preparation.methods import by_frame
from transpiler_passes.steps.frame import Frame, Step, relabel
from transpiler_passes.steps.peephole import simplify
from transpiler_passes.steps.preparation import Placement, Preparation
from transpiler_passes.steps.schedule import shallower

Images = list[tuple[PauliString, PauliString]]
"""The X and the Z of each of the circuit's qubits, as signed strings on other qubits."""
_ALWAYS_TRIED = 24
"""On more qubits than this, the search runs only if some qubit never varies. Otherwise it has
little to gain over the same unitary, whose router is much faster there."""


class RestoredState(NamedTuple):
    """Steps that leave the circuit's qubit k on ``preparation.placement.ends[k]``."""

    preparation: Preparation
    ansatz: FermionicAnsatz
    """It holds the angles of the preparation's rotations."""


def prepare_qubit_state(
    rotations: Sequence[PauliRotation], clifford: Frame, graph: DeviceGraph, settings: Settings
) -> RestoredState | None:
    """Steps that make clifford·∏rotations·|0…0⟩, or None where that promises no gain."""
    size = len(clifford.pulled)
    rank = len(gf2.Span(rotation.string.x for rotation in rotations).basis)
    if size > MAX_QUBITS or (size > _ALWAYS_TRIED and rank == size):
        return None
    jordan_wigner = TernaryTree.jordan_wigner(size).encoding()
    ansatz = _as_ansatz(rotations, jordan_wigner)
    # If the circuit's Clifford keeps bit strings so, a frame that does too is cheaper to undo.
    keeps_bit_strings = not any(row[Z].x for row in clifford.pulled)
    prepared = by_frame(ansatz, graph, settings, preserve_fock=keeps_bit_strings)

    wanted = [row[letter] for row in clifford.pulled for letter in (X, Z)]
    strings = _recoded(wanted, jordan_wigner, prepared.mapper.encoding(size))
    images = list(zip(strings[::2], strings[1::2], strict=True))
    constant = prepared.placement.constant
    images = _after_free_moves(images, constant)
    places, region = _places(images, prepared.placement, graph)
    steps, ends = _restoring_steps(
        images, region, graph.subgraph([places[k] for k in region]), settings
    )
    steps = shallower(simplify([*prepared.steps, *relabel(steps, places)])[0])
    qubits = tuple(places[end] for end in ends)
    return RestoredState(
        replace(prepared, steps=steps, placement=Placement(qubits, qubits)), ansatz
    )


def _as_ansatz(rotations: Sequence[PauliRotation], jordan_wigner: Encoding) -> FermionicAnsatz:
    """The rotations as generators. Neighbours that commute and flip the same qubits are one.

    That joins the strings of an excitation again, so that its redundant controls can be dropped.
    """
    terms = _terms_of([rotation.string for rotation in rotations], jordan_wigner)
    groups: list[dict[Any, list[Term]]] = []  # The terms of each parameter, in each run.
    first = None
    for (string, angle), term in zip(rotations, terms, strict=True):
        # Strings with one X part commute if they all commute with the first.
        if first is None or string.x != first.x or string.anticommutes(first):
            groups.append({})
            first = string
        for key, factor in amount_of(angle).items():
            groups[-1].setdefault(key, []).append(Term(term.mask, term.weight * factor))
    rows = [row for group in groups for row in group.values()]
    angles = [key for group in groups for key in group]
    return FermionicAnsatz.from_terms(jordan_wigner.num_modes, (), rows, angles)


def _terms_of(strings: Sequence[PauliString], jordan_wigner: Encoding) -> list[Term]:
    """Each signed string as ±1 times a Hermitian product of Majoranas."""
    masks = []
    for string in strings:
        mask = 0
        for qubit in range(string.support.bit_length()):
            # Each Majorana of a higher mode leaves a Z here. The mode's second one is a Y.
            has_second = (string.z >> qubit & 1) ^ ((string.x >> qubit + 1).bit_count() & 1)
            has_first = (string.x >> qubit & 1) ^ has_second
            mask |= (has_first | has_second << 1) << 2 * qubit
        masks.append(mask)
    images = hermitian_images(jordan_wigner, masks)
    return [
        Term(mask, float(string.sign * image.sign))
        for mask, string, image in zip(masks, strings, images, strict=True)
    ]


def _recoded(strings: Sequence[PauliString], old: Encoding, new: Encoding) -> list[PauliString]:
    """Strings under Jordan-Wigner, as they are under another encoding."""
    terms = _terms_of(strings, old)
    images = hermitian_images(new, [term.mask for term in terms])
    return [
        image if term.weight > 0 else image.turned(2)
        for term, image in zip(terms, images, strict=True)
    ]


def _after_free_moves(images: Images, constant: Sequence[int]) -> Images:
    """Shortens the images by moves that are controlled on constant qubits, and so do nothing.

    Each constant qubit takes over one image that flips it, which then acts on that qubit alone.
    """
    for qubit in constant:
        choices = [
            (pair[1 - k].support.bit_count(), pair[k])
            for pair in images
            for k in (0, 1)
            if pair[k].x >> qubit & 1
        ]
        _, chosen = min(choices)
        for other, letter in chosen.letters():
            if other != qubit:
                move = Move(qubit, Z, other, letter)
                images = [(x.moved(move), z.moved(move)) for x, z in images]
    return images


def _places(
    images: Images, placement: Placement, graph: DeviceGraph
) -> tuple[list[int], list[int]]:
    """The device qubit of each of the mapping's qubits, and those of them that moves may use.

    A constant qubit that is in a long image goes beside the others, near to that image's qubits.
    """
    size = len(images)
    varying = [k for k in range(size) if k not in placement.constant]
    place = {k: placement.ends[k] for k in varying}
    supports = [support_of(pair) for pair in images]
    entangled = 0
    for support in supports:
        if support.bit_count() > 1:
            entangled |= support
    trees = SteinerTrees(graph)
    for k in placement.constant:
        if entangled >> k & 1:
            own = min((s for s in supports if s >> k & 1), key=int.bit_count)
            near = mask_of(place[other] for other in ones(own) if other in place)
            free = _free_neighbours(set(place.values()), graph)
            place[k] = min(free, key=lambda qubit: trees.cost(near | 1 << qubit))
    region = sorted(place)
    for k in placement.constant:
        if k not in place:
            place[k] = _free_neighbours(set(place.values()), graph)[0]
    return [place[k] for k in range(size)], region


def _free_neighbours(taken: set[int], graph: DeviceGraph) -> list[int]:
    """The qubits beside the taken ones, the quietest to read first."""
    if not taken:
        return best_region(graph, 1)
    beside = {other for qubit in taken for other in graph.neighbours[qubit]} - taken
    return sorted(beside, key=lambda qubit: (graph.readout[qubit], qubit))


def _restoring_steps(
    images: Images, region: list[int], shape: DeviceGraph, settings: Settings
) -> tuple[list[Step], list[int]]:
    """Steps after which each image is +X or +Z on one qubit, and that qubit for each pair."""
    index = {qubit: k for k, qubit in enumerate(region)}
    inside = [pair for pair in images if support_of(pair) & mask_of(region)]
    local = [(x.relabelled(index), z.relabelled(index)) for x, z in inside]
    moves = relabel(undoing_moves(local, shape, settings), region) if len(region) > 1 else []
    for move in moves:
        assert isinstance(move, Move)
        images = [(x.moved(move), z.moved(move)) for x, z in images]
    ends = [x.support.bit_length() - 1 for x, _ in images]
    # This frame's ``push`` takes a string of the device to the circuit's qubits.
    forward = Frame(len(images))
    forward.pulled = [[PauliString(), x, z, x.times(z).turned(1)] for x, z in images]
    backward = Frame(len(images))
    backward.pulled = [[forward.push(string) for string in row] for row in backward.pulled]
    return [*moves, *closing_turns(backward, Ending.PERMUTED)], ends

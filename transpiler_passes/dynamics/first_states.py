"""The state that an evolution starts from, and steps that prepare it under any mapping."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from qiskit_tt_mappers.algebra import gf2
from qiskit_tt_mappers.algebra.bits import Array, mask_of
from qiskit_tt_mappers.algebra.hermitian import Term, flipped_modes
from qiskit_tt_mappers.algebra.strings import PauliString, X
from qiskit_tt_mappers.algebra.weighted import Weighted, by_flip, merged
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.ansatz.angles import is_zero
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.ansatz.slater import projector_of_generators
from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes.dynamics.model import modes_of
from transpiler_passes.steps.frame import Step, Turn, count_moves
from transpiler_passes.steps.from_zero import without_idle_moves
from transpiler_passes.steps.program import steiner_program
from transpiler_passes.steps.rotations import Rotation
from transpiler_passes.steps.stretches import FIXED, Factor, Stretch, TurnAngle
from transpiler_passes.unitaries.choice import frame_program

_SEARCH_SHARE = 0.1
"""The share of its usual time that a frame search gets for a first state, which is prepared for
several candidate circuits. More saves a few gates, once in the whole evolution."""


@dataclass(frozen=True)
class FirstState:
    """Filled modes, and then factors whose angles do not depend on the time."""

    num_modes: int
    occupied: tuple[int, ...]
    factors: tuple[Factor, ...] = ()

    @classmethod
    def of(cls, ansatz: FermionicAnsatz) -> "FirstState":
        """The ansatz's state, without the generators whose angle is the number 0."""
        factors = tuple(
            Factor(terms=terms, scale=angle, stage=FIXED)
            for terms, angle in zip(ansatz.terms, ansatz.angles, strict=True)
            if not is_zero(angle)
        )
        return cls(num_modes=ansatz.num_modes, occupied=ansatz.occupied, factors=factors)

    @property
    def generators(self) -> list[tuple[Term, ...]]:
        """The terms of each factor."""
        return [factor.terms for factor in self.factors]

    @cached_property
    def moved_modes(self) -> set[int]:
        """The modes whose occupation some factor can change."""
        flips = {flipped_modes(term.mask) for terms in self.generators for term in terms}
        return {mode for flip in flips for mode in modes_of(flip)}

    @cached_property
    def may_need_search(self) -> bool:
        """Whether a frame search may prepare it. One flip for each factor, on modes of its own, as
        for singlets, needs none. Nor does a determinant."""
        flips = [{flipped_modes(term.mask) for term in terms} for terms in self.generators]
        modes = [mode for own in flips for flip in own for mode in modes_of(flip)]
        is_simple = all(len(own) == 1 for own in flips) and len(modes) == len(set(modes))
        return not is_simple and self.projector is None

    @cached_property
    def projector(self) -> Array | None:
        """If the state is a Slater determinant, its projector of shape (modes, modes)."""
        angles = [factor.scale for factor in self.factors]
        return projector_of_generators(self.num_modes, self.occupied, self.generators, angles)


def from_bit_string(
    factors: Sequence[Factor],
    images: Sequence[Weighted],
    ones: Sequence[int],
    graph: DeviceGraph,
    settings: Settings,
) -> Stretch:
    """Steps from |0…0⟩ that flip the qubits ``ones``, and then apply the factors.

    ``images[k]`` holds the strings of factor k, on the device's qubits.
    """
    flips: list[Step] = [Turn(qubit, X, 2) for qubit in ones]
    rotations, num_flips = _fewest_rotations(images, mask_of(ones))
    strings = [rotation.string for rotation in rotations]
    options = [steiner_program(strings, graph).steps if strings else []]
    # With one string for each independent flip, as for singlets, half of every ladder is idle.
    if len(strings) > num_flips:
        options.append(frame_program(strings, graph, settings, share=_SEARCH_SHARE).steps)
    steps = min((without_idle_moves([*flips, *option]) for option in options), key=count_moves)
    return rotation_stretch(steps, factors, rotations)


def from_any_state(
    factors: Sequence[Factor], images: Sequence[Weighted], graph: DeviceGraph, settings: Settings
) -> Stretch:
    """Steps that apply the factors to any state. ``images`` is as in ``from_bit_string``."""
    rotations = [
        Rotation(string=string, weight=weight, generator=k)
        for k, image in enumerate(images)
        for string, weight in image
        if string.support
    ]
    strings = [rotation.string for rotation in rotations]
    steps = frame_program(strings, graph, settings, share=_SEARCH_SHARE).steps if strings else []
    return rotation_stretch(steps, factors, rotations)


def rotation_stretch(
    steps: list[Step], factors: Sequence[Factor], rotations: Sequence[Rotation], stages: int = 1
) -> Stretch:
    """The stretch of steps whose turn k applies ``rotations[k]``, a part of one of the factors."""
    turns = [TurnAngle(factor=rotation.generator, weight=rotation.weight) for rotation in rotations]
    return Stretch(stages=stages, steps=steps, factors=list(factors), turns=turns)


def placed_images(images: Sequence[Weighted], qubits: Sequence[int]) -> list[Weighted]:
    """Each generator's strings, with qubit k renamed ``qubits[k]``."""
    return [[(string.relabelled(qubits), weight) for string, weight in row] for row in images]


def _fewest_rotations(images: Sequence[Weighted], start: int) -> tuple[list[Rotation], int]:
    """Rotations that act like the generators on the bit string ``start``, and their flips' rank.

    The state only holds ``start`` plus sums of the flips so far. A product of Z that commutes with
    all of those flips is a sign there, so strings that differ by one are merged.
    """
    flips = gf2.Span()
    varying = 0  # The qubits that have been flipped.
    rotations = []
    for generator, image in enumerate(images):
        for flip, group in by_flip(image).items():
            basis = [*flips.basis, flip]
            chosen_z = {0: 0}  # For each way to commute with the flips, the Z part that is kept.
            equivalent = []
            for string, weight in group:
                z = chosen_z.setdefault(gf2.products(basis, string.z), string.z & (varying | flip))
                minus_signs = ((string.z ^ z) & start).bit_count()
                kept = PauliString(flip, z, string.phase).turned(2 * minus_signs)
                equivalent.append((kept, weight))
            remaining = [
                (string, weight) for string, weight in merged(equivalent) if string.support
            ]
            if remaining:
                flips.add(flip)
                varying |= flip
            rotations += [Rotation(string, weight, generator) for string, weight in remaining]
    return rotations, len(flips.basis)

"""Circuits whose rotations act on neighbours of one or two lines.

There are two ways to one: gather each layer's orbitals, or leave every mode where it was given.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.ansatz.operations import (
    Interaction,
    ModeCircuit,
    Operation,
    OrbitalRotation,
)
from transpiler_passes.orbital_frames.layers import Layers, strong_interactions
from transpiler_passes.orbital_frames.mesh import closing_phases, decomposed, mesh_of
from transpiler_passes.orbital_frames.orders import Orders
from transpiler_passes.orbital_frames.sweeps import OrbitalFrame
from transpiler_passes.orbital_frames.tiers import Tier, rotate


class LineCircuit(NamedTuple):
    """A circuit in which each slot goes by the name of the mode that it holds at the end.

    Attributes:
        circuit: Interactions, phases, and rotations of two neighbours on a line.
        lines: For each species, the mode of each slot. A mode on no line has no gate.
        dropped: The given interactions that it lacks, counted through the tiers.
    """

    circuit: ModeCircuit
    lines: list[list[int]]
    dropped: list[int]

    @property
    def num_givens(self) -> int:
        """The rotations of two modes."""
        return _count_givens(self.circuit.operations)


def gathered_lines(layers: Layers, orders: Orders, cut: float, *, keep_order: bool) -> LineCircuit:
    """The circuit of orbital frames. With ``keep_order`` every mode gets a slot."""
    count = len(layers.interactions)
    rotations: list[list[Operation]] = [[] for _ in range(count)]
    # For each layer, the name of the slot that holds each of its modes.
    names: list[dict[int, int]] = [{} for _ in range(count)]
    lines = []
    occupied = []
    for species, own_orders in zip(layers.species, orders, strict=True):
        frame = OrbitalFrame.start(species.filled)
        all_sweeps = []
        for layer, order in enumerate(own_orders):
            frame = frame.next_layer()
            orbitals = species.orbitals[layer][order]
            sweeps, rows = frame.gather(orbitals, cut, spare=layer == count - 1 and not keep_order)
            all_sweeps.append(sweeps)
        by_row = np.argsort(rows)
        modes = species.modes[-1][own_orders[-1]][by_row]
        line = modes[: frame.num_slots].tolist()
        for layer, order in enumerate(own_orders):
            rotations[layer] += mesh_of(all_sweeps[layer], line)
            names[layer].update(zip(species.modes[layer][order].tolist(), line, strict=False))
        overlaps = (frame.basis * orbitals[by_row]).sum(axis=1)
        rotations[-1] += closing_phases(overlaps[: len(line)], line)
        lines.append(line)
        occupied += modes[frame.filled].tolist()

    operations: list[Operation] = []
    for own, name, interactions in zip(rotations, names, layers.interactions, strict=True):
        operations += own
        operations += [Interaction(name[a], name[b], angle) for a, b, angle in interactions]
    circuit = ModeCircuit(layers.num_modes, tuple(sorted(occupied)), operations)
    return LineCircuit(_without_idle_givens(circuit), lines, layers.dropped)


def given_lines(
    tiers: Sequence[Tier], species: Sequence[list[int]], occupied: Sequence[int], cut: float
) -> LineCircuit:
    """The circuit with every mode in its own place.

    Each tier takes its own Givens rotations, or those of their product if these are fewer.
    """
    num_modes = sum(map(len, species))
    interactions, dropped = strong_interactions(tiers, cut)
    operations: list[Operation] = []
    filled: list[int] = []
    for number, (tier, layer) in enumerate(zip(tiers, interactions, strict=True)):
        product = np.eye(num_modes, dtype=complex)
        rotate(product, tier.rotations)
        for line in species:
            whole = OrbitalRotation(tuple(line), product[np.ix_(line, line)])
            options = [decomposed(whole, cut)]
            literal = _literal(tier.rotations, line, cut)
            if literal is not None:
                options.insert(0, literal)
            best = min(options, key=_count_givens)
            if number == 0:
                own_filled, best = _from_the_start(whole, best, occupied, cut)
                filled += own_filled
            operations += best
        operations += layer
    circuit = ModeCircuit(num_modes, tuple(sorted(filled)), operations)
    return LineCircuit(_without_idle_givens(circuit), list(species), dropped)


def _from_the_start(
    whole: OrbitalRotation, rival: list[OrbitalRotation], occupied: Sequence[int], cut: float
) -> tuple[list[int], list[OrbitalRotation]]:
    """The filled modes and the gates of a line's first rotation, which only makes a determinant."""
    modes = np.array(whole.modes)
    is_filled = np.isin(modes, occupied)
    frame = OrbitalFrame.start(is_filled)
    orbitals = np.ascontiguousarray(whole.matrix.conj())
    sweeps, _ = frame.gather(orbitals, cut)
    if sweeps.num_gates >= _count_givens(rival):
        return modes[is_filled].tolist(), rival
    overlaps = (frame.basis * orbitals).sum(axis=1)
    gates = mesh_of(sweeps, whole.modes) + closing_phases(overlaps, whole.modes)
    return modes[frame.filled].tolist(), gates


def _literal(
    rotations: Sequence[OrbitalRotation], line: list[int], cut: float
) -> list[OrbitalRotation] | None:
    """The rotations of one line as they were given, or None unless all are Givens or phases."""
    slot_of = {mode: slot for slot, mode in enumerate(line)}
    gates = []
    for rotation in rotations:
        slots = [slot_of[mode] for mode in rotation.modes if mode in slot_of]
        if not slots:
            continue
        if len(slots) != len(rotation.modes) or max(slots) - min(slots) > 1:
            return None
        if len(slots) == 2 and abs(rotation.matrix[0, 1]) < cut:
            gates += closing_phases(rotation.matrix.diagonal().conj(), rotation.modes)
        else:
            gates.append(rotation)
    return gates


def _count_givens(operations: Sequence[Operation]) -> int:
    return sum(isinstance(o, OrbitalRotation) and len(o.modes) == 2 for o in operations)


def _without_idle_givens(circuit: ModeCircuit) -> ModeCircuit:
    """Drops the rotations of two modes that are still both filled, or both empty."""
    known = {mode: mode in circuit.occupied for mode in range(circuit.num_modes)}
    kept = []
    for operation in circuit.operations:
        if isinstance(operation, OrbitalRotation) and len(operation.modes) == 2:
            first, second = operation.modes
            if first in known and known[first] == known.get(second):
                continue
            known.pop(first, None)
            known.pop(second, None)
        kept.append(operation)
    return ModeCircuit(circuit.num_modes, circuit.occupied, kept)

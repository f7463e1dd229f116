"""A circuit as tiers, each some orbital rotations and then a layer of interactions.

A *species* is a set of modes that no rotation leaves, such as one spin. Each gets a line of qubits.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.ansatz.operations import Interaction, ModeCircuit, OrbitalRotation

_NO_COUPLING = 1e-14
"""A matrix entry up to this size does not join two species. The distance still accounts for it."""


class Tier(NamedTuple):
    """Rotations in order, and then interactions, no two on the same pair of modes."""

    rotations: list[OrbitalRotation]
    interactions: list[Interaction]


def tiers_of(circuit: ModeCircuit) -> list[Tier]:
    """Puts each operation into the earliest tier that it can. The last has no interaction."""
    rotations: list[list[OrbitalRotation]] = [[]]
    angles: list[dict[tuple[int, int], float]] = [{}]
    # For each mode, the earliest tier that a rotation may join, and the same for an interaction.
    for_rotation = [0] * circuit.num_modes
    for_interaction = [0] * circuit.num_modes
    for operation in circuit.operations:
        if isinstance(operation, Interaction):
            low, high = sorted((operation.first, operation.second))
            tier = max(for_interaction[low], for_interaction[high])
            angles[tier][low, high] = angles[tier].get((low, high), 0.0) + operation.angle
            for mode in (low, high):
                for_rotation[mode] = max(for_rotation[mode], tier + 1)
            if tier + 1 == len(rotations):
                rotations.append([])
                angles.append({})
            continue
        assert isinstance(operation, OrbitalRotation)
        if len(operation.modes) == 1:  # A phase commutes with every interaction.
            rotations[for_interaction[operation.modes[0]]].append(operation)
        elif operation.modes:
            tier = max(for_rotation[mode] for mode in operation.modes)
            rotations[tier].append(operation)
            for mode in operation.modes:
                for_rotation[mode] = tier
                for_interaction[mode] = tier
    return [Tier(own, _interactions(layer)) for own, layer in zip(rotations, angles, strict=True)]


def _interactions(angles: dict[tuple[int, int], float]) -> list[Interaction]:
    return [
        Interaction(first, second, math.remainder(angle, math.tau))
        for (first, second), angle in angles.items()
    ]


def in_tiers(circuit: ModeCircuit) -> ModeCircuit:
    """The same circuit with its operations in the order of its tiers."""
    operations = [operation for tier in tiers_of(circuit) for part in tier for operation in part]
    return ModeCircuit(circuit.num_modes, circuit.occupied, operations)


def rotate(amplitudes: Array, rotations: Iterable[OrbitalRotation]) -> None:
    """Applies the rotations, in place, to an array with a row for each mode."""
    for modes, matrix in rotations:
        rows = list(modes)
        amplitudes[rows] = matrix @ amplitudes[rows]


def species_of(tiers: Sequence[Tier], num_modes: int, *, in_runs: bool) -> list[list[int]]:
    """Two species if the modes fall into two, and otherwise one.

    With ``in_runs``, one species must come wholly before the other.
    """
    joined = np.zeros((num_modes, num_modes), bool)
    for tier in tiers:
        for own, matrix in tier.rotations:
            if len(own) > 1:
                joined[np.ix_(own, own)] |= abs(matrix) > _NO_COUPLING
    modes = np.arange(num_modes)
    splits = [modes >= num_modes / 2, modes % 2 == 1]
    count, labels = connected_components(joined, directed=False)
    if count == 2:
        splits.append(labels != labels[0])
    for is_second in splits:
        is_closed = not joined[is_second != is_second[:, None]].any()
        is_two_runs = np.count_nonzero(np.diff(is_second)) == 1
        if is_second.any() and is_closed and (is_two_runs or not in_runs):
            return [modes[~is_second].tolist(), modes[is_second].tolist()]
    return [modes.tolist()]

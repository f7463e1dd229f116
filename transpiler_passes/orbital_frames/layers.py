"""The orbitals that each layer of interactions needs on qubits, for each species."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.ansatz.operations import Interaction
from transpiler_passes.orbital_frames.tiers import Tier, rotate


class SpeciesLayers(NamedTuple):
    """What one line has to gather. The last layer is the measurement, which needs every mode.

    Attributes:
        filled: Shape (modes of the species,). Whether each is filled at the start.
        modes: For each layer, the modes that it needs.
        orbitals: For each layer, shape (its modes, modes of the species). Row k is the orbital
            that its mode k stands for, in the modes of the start.
    """

    filled: Array
    modes: list[Array]
    orbitals: list[Array]


class Layers(NamedTuple):
    """A circuit as the orbital frame sees it.

    Attributes:
        num_modes: Those of all species.
        species: One or two.
        interactions: Those of each layer. The last layer has none.
        dropped: The interactions that are too weak for a gate, counted through all tiers.
    """

    num_modes: int
    species: list[SpeciesLayers]
    interactions: list[list[Interaction]]
    dropped: list[int]


def strong_interactions(
    tiers: Sequence[Tier], cut: float
) -> tuple[list[list[Interaction]], list[int]]:
    """Each tier's interactions of at least ``cut`` radians, and the numbers of the others."""
    kept = [[i for i in tier.interactions if abs(i.angle) >= cut] for tier in tiers]
    angles = (i.angle for tier in tiers for i in tier.interactions)
    return kept, [k for k, angle in enumerate(angles) if abs(angle) < cut]


def layers_of(
    tiers: Sequence[Tier], species: Sequence[list[int]], occupied: Sequence[int], cut: float
) -> Layers:
    """Multiplies up the rotations, and notes the orbitals that the strong interactions touch."""
    num_modes = sum(map(len, species))
    interactions, dropped = strong_interactions(tiers, cut)
    found = [SpeciesLayers(np.isin(own, occupied), [], []) for own in species]
    product = np.eye(num_modes, dtype=complex)
    for number, (tier, layer) in enumerate(zip(tiers, interactions, strict=True)):
        rotate(product, tier.rotations)
        touched = {mode for first, second, _ in layer for mode in (first, second)}
        is_last = number == len(tiers) - 1
        for own, layers in zip(species, found, strict=True):
            modes = np.array([mode for mode in own if is_last or mode in touched], np.int64)
            layers.modes.append(modes)
            layers.orbitals.append(np.ascontiguousarray(product[modes][:, own].conj()))
    return Layers(num_modes=num_modes, species=found, interactions=interactions, dropped=dropped)

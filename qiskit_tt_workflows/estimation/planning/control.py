"""The classical control: the best value that a few seconds give without any device."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.chemistry.sparse_states import SparseState, TooManyDeterminantsError
from qiskit_tt_workflows.estimation.twins import free_fermions

MAX_DETERMINANTS = 5000
"""Enough for eight electrons in eight orbitals. A generator then takes about a millisecond."""


class Control(NamedTuple):
    """Classical values of the terms.

    Attributes:
        kind: ``"exact"``, ``"truncated"`` to the largest determinants, or the nearest ``"twin"``.
        values: One for each term.
    """

    kind: str
    values: Array


def classical_control(
    ansatz: FermionicAnsatz, masks: Sequence[int], *, truncate: bool
) -> Control | None:
    """The values of some monomials in the ansatz's state, or None if only a twin is in reach.

    Args:
        ansatz: With numbers for its angles.
        masks: The monomials.
        truncate: Whether a state that is too large may be cut to its largest determinants. That
            suits a molecule, and says nothing of a quench, whose weight is spread over them all.
    """
    angles = np.array(ansatz.angles, float)
    if not free_fermions.num_clustered(ansatz, angles):
        return Control("exact", free_fermions.free_values(ansatz, angles, masks))
    for kind in ("exact", "truncated") if truncate else ("exact",):
        try:
            state = SparseState(
                ansatz, angles, max_determinants=MAX_DETERMINANTS, truncate=kind == "truncated"
            )
        except TooManyDeterminantsError:
            continue
        return Control(kind, state.values(masks))
    return None

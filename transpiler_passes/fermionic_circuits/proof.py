"""The distance between the state of a given circuit and that of the ansatz which was compiled."""

from collections.abc import Sequence

from qiskit.circuit import ParameterExpression

from qiskit_tt_mappers.ansatz.angles import Angle, describe_angle, is_zero
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.ansatz.operations import ModeCircuit, as_rotations_and_interactions
from transpiler_passes.fermionic_circuits.translation import strengths, translated
from transpiler_passes.orbital_frames.distance import ORTHOGONAL, distance_bound
from transpiler_passes.orbital_frames.generators import circuit_of
from transpiler_passes.orbital_frames.tiers import in_tiers

_EXACT = 1e-9
"""A distance up to this is no approximation. Computed symmetries hold to about 10⁻¹¹."""
_ROUNDING = 1e-13
"""What each operation may add to that."""


def allowed_distance(given: ModeCircuit, tolerance: float) -> float:
    """The tolerance, or the size of rounding errors if that is larger."""
    return max(tolerance, _EXACT + _ROUNDING * len(given.operations))


def proven_distance(
    given: ModeCircuit, ansatz: FermionicAnsatz, dropped: Sequence[int] | None
) -> float:
    """A bound on ‖ψ − ψ′‖ up to a phase, at any values of the parameters.

    Args:
        given: The circuit as it was read.
        ansatz: What was compiled in its place.
        dropped: For an ansatz on lines, the interactions that it lacks. None if it is the
            translation of the operations one by one.
    """
    if given.num_modes != ansatz.num_modes:
        return ORTHOGONAL
    if dropped is None:
        return _from_translation(given, ansatz)
    due = as_rotations_and_interactions(given)
    made = as_rotations_and_interactions(circuit_of(ansatz))
    if due is None or made is None:
        return ORTHOGONAL
    return distance_bound(in_tiers(due), made, dropped)


def _from_translation(given: ModeCircuit, ansatz: FermionicAnsatz) -> float:
    due, distance = translated(given)
    if (due.occupied, due.terms) != (ansatz.occupied, ansatz.terms):
        return ORTHOGONAL
    differences = list(map(_difference, due.angles, ansatz.angles))
    changed = [k for k, difference in enumerate(differences) if not is_zero(difference)]
    errors = due.with_terms([due.terms[k] for k in changed], [differences[k] for k in changed])
    return min(distance + sum(strengths(errors)), ORTHOGONAL)


def _difference(due: Angle, made: Angle) -> Angle:
    """0 for equal expressions, also in a loaded result, whose parameters only share the names."""
    are_symbolic = isinstance(due, ParameterExpression) and isinstance(made, ParameterExpression)
    if are_symbolic and (due == made or describe_angle(due) == describe_angle(made)):
        return 0.0
    return due if are_symbolic else due - made

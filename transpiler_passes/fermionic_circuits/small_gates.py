"""Gates on one or two qubits as fermionic operations, under Jordan-Wigner.

A gate with numbers is read from its matrix, since a file may give a standard name another meaning.
"""

import cmath
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import CircuitInstruction, Gate
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.hermitian import Term
from qiskit_tt_mappers.ansatz.angles import check_angle
from qiskit_tt_mappers.ansatz.operations import (
    Exponential,
    Interaction,
    Operation,
    OrbitalRotation,
    givens_terms,
    interaction_terms,
    number_terms,
    phase_shift,
)

_ROUNDING = 1e-14
"""A matrix entry up to this size is zero."""
_CHANGES_PARTICLES = np.not_equal.outer([0, 1, 1, 2], [0, 1, 1, 2])
"""The entries of a two-qubit matrix between different numbers of particles."""
_SYMBOLIC_NAMES = ("p", "u1", "rz", "cp", "cu1", "rzz", "xx_plus_yy")
_TRIALS = 3
"""Random values at which a file's own gate must equal the standard gate of its name."""
_NOT_NEIGHBOURS = "it moves a particle between modes that are not neighbours, with no Z string"


class NotFermionic(Exception):
    """Holds the reason, as a clause. The reader adds which gate it is."""


class Flip(NamedTuple):
    """An X gate, up to a phase."""

    mode: int


def small_gate_operations(gate: CircuitInstruction, modes: Sequence[int]) -> list[Operation | Flip]:
    """The gate up to a global phase. Raises ``NotFermionic`` if it is not."""
    if gate.is_parameterized():
        return list(_symbolic_operations(gate, modes))
    try:
        matrix = gate.matrix if gate.is_standard_gate() else Operator(gate.operation).data
    except QiskitError:
        raise NotFermionic("it has no matrix") from None
    if not np.isfinite(matrix).all():
        raise NotFermionic("an angle is not finite")
    return _one_qubit(matrix, modes[0]) if len(modes) == 1 else list(_two_qubit(matrix, *modes))


def _one_qubit(matrix: Array, mode: int) -> list[Operation | Flip]:
    if abs(matrix[0, 1]) <= _ROUNDING:
        return [phase_shift(mode, cmath.phase(matrix[1, 1] / matrix[0, 0]))]
    if abs(matrix[0, 0]) <= _ROUNDING:
        return [Flip(mode)]
    raise NotFermionic("it mixes numbers of particles")


def _two_qubit(matrix: Array, first: int, second: int) -> list[Operation]:
    if abs(matrix[_CHANGES_PARTICLES]).max() > _ROUNDING:
        raise NotFermionic("it mixes numbers of particles")
    matrix = matrix / matrix[0, 0]
    one_particle = matrix[1:3, 1:3]
    # Free fermions would have the determinant as the amplitude of two particles.
    (a, b), (c, d) = one_particle.tolist()
    interaction = cmath.phase(matrix[3, 3] / (a * d - b * c))
    if abs(b) <= _ROUNDING:
        return [
            phase_shift(first, cmath.phase(a)),
            phase_shift(second, cmath.phase(d)),
            Interaction(first, second, interaction),
        ]
    if abs(interaction) > 10 * _ROUNDING:
        raise NotFermionic("it moves a particle, but lacks the sign of a fermionic rotation")
    if abs(first - second) != 1:
        raise NotFermionic(_NOT_NEIGHBOURS)
    return [OrbitalRotation((first, second), one_particle)]


def _symbolic_operations(gate: CircuitInstruction, modes: Sequence[int]) -> list[Exponential]:
    if gate.name not in _SYMBOLIC_NAMES or not (
        gate.is_standard_gate() or _acts_as_named(gate.operation)
    ):
        raise NotFermionic("with free parameters, only p, rz, cp, rzz and xx_plus_yy are read")
    angle, *others = map(check_angle, gate.params)
    if len(modes) == 1:
        return [Exponential(number_terms(modes[0]), -angle)]
    first, second = modes
    if gate.name == "rzz":
        both = 0b11 << 2 * first | 0b11 << 2 * second
        return [Exponential((Term(both, -0.5),), angle)]
    if gate.name != "xx_plus_yy":
        return [Exponential(interaction_terms(first, second), -angle)]
    if abs(first - second) != 1:
        raise NotFermionic(_NOT_NEIGHBOURS)
    # The gate is a real Givens rotation between two phases, which vanish at β = π/2.
    phase = check_angle(others[0] - np.pi / 2)
    givens = Exponential(givens_terms(first, second), angle / 2)
    if phase == 0:
        return [givens]
    number = number_terms(first)
    return [Exponential(number, -phase), givens, Exponential(number, phase)]


def _acts_as_named(operation: Any) -> bool:
    """Whether a symbolic gate's definition is the standard gate of its name, up to a phase."""
    model = get_standard_gate_name_mapping()[operation.name]
    definition = operation.definition if isinstance(operation, Gate) else None
    shape = (operation.num_qubits, len(operation.params))
    if definition is None or shape != (model.num_qubits, len(model.params)):
        return False
    random = np.random.default_rng(0)
    symbols = {p for angle in operation.params for p in getattr(angle, "parameters", ())}
    for _ in range(_TRIALS):
        values = {symbol: random.uniform(-3, 3) for symbol in sorted(symbols, key=str)}
        angles = [a.bind_all(values) if hasattr(a, "bind_all") else a for a in operation.params]
        bound = definition.assign_parameters(values, strict=False)
        if bound.parameters or not Operator(bound).equiv(model.base_class(*angles), 0, 1e-12):
            return False
    return True

"""Operations on at most two modes as the generators of an ansatz, and back."""

import cmath
import math

from qiskit_tt_mappers.algebra.bits import ones
from qiskit_tt_mappers.algebra.hermitian import flipped_modes
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.ansatz.operations import (
    Exponential,
    Interaction,
    ModeCircuit,
    OrbitalRotation,
    givens_terms,
    interaction_terms,
    number_terms,
)

_ROUNDING = 2e-15
"""An angle up to this many radians is rounding error, and gets no gate."""


def ansatz_of(circuit: ModeCircuit) -> FermionicAnsatz:
    """The same state. A phase waits until a rotation needs it, so each Givens takes at most one."""
    writer = _GeneratorWriter()
    for operation in circuit.operations:
        if isinstance(operation, Interaction):
            terms = interaction_terms(operation.first, operation.second)
            writer.exponentials.append(Exponential(terms, -operation.angle))
        elif isinstance(operation, OrbitalRotation):
            writer.rotate(operation)
        else:
            writer.exponentiate(operation)
    for mode in sorted(writer.mixed):
        writer.write_phase(mode)
    return FermionicAnsatz.from_terms(
        circuit.num_modes,
        circuit.occupied,
        [exponential.terms for exponential in writer.exponentials],
        [exponential.angle for exponential in writer.exponentials],
    )


def circuit_of(ansatz: FermionicAnsatz) -> ModeCircuit:
    """An ansatz as one ``Exponential`` for each generator."""
    operations = list(map(Exponential, ansatz.terms, ansatz.angles))
    return ModeCircuit(ansatz.num_modes, ansatz.occupied, operations)


class _GeneratorWriter:
    """The generators so far, and the phase that waits on each mode.

    Attributes:
        mixed: The modes whose occupation is no longer known. On any other a phase is global.
    """

    def __init__(self) -> None:
        self.exponentials: list[Exponential] = []
        self.mixed: set[int] = set()
        self._phases: dict[int, complex] = {}

    def write_phase(self, mode: int) -> None:
        angle = cmath.phase(self._phases.pop(mode, 1))
        if mode in self.mixed and abs(angle) > _ROUNDING:
            self.exponentials.append(Exponential(number_terms(mode), -angle))

    def exponentiate(self, exponential: Exponential) -> None:
        flipped = {bit // 2 for mask, _ in exponential.terms for bit in ones(flipped_modes(mask))}
        for mode in sorted(flipped):
            self.write_phase(mode)
        self.mixed |= flipped
        self.exponentials.append(exponential)

    def rotate(self, rotation: OrbitalRotation) -> None:
        """Writes W = diag(x, y)·[[cos, −sin], [sin, cos]]·diag(e, 1), and lets x and y wait."""
        waiting = [self._phases.pop(mode, 1) for mode in rotation.modes]
        entries = (rotation.matrix * waiting).ravel().tolist()
        if len(rotation.modes) == 1:
            self._phases[rotation.modes[0]] = _unit(entries[0])
            return
        first, second = rotation.modes
        w00, w01, w10, w11 = entries
        cos = abs(w11)
        sin = abs(w01)
        # The phase of an entry that is only rounding error is free, and is chosen to make e = 1.
        x = _unit(-w01 if sin > _ROUNDING else w00)
        y = _unit(w11 if cos > _ROUNDING else w10)
        e = _unit(w00 / x if cos >= sin else w10 / y)
        if e.real < 0:  # So a real rotation needs no phase.
            e = -e
            x = -x
            sin = -sin
        self._phases[first] = e
        self.write_phase(first)
        self.mixed |= {first, second}
        self.exponentials.append(Exponential(givens_terms(first, second), math.atan2(sin, cos)))
        self._phases[first] = x
        self._phases[second] = y


def _unit(number: complex) -> complex:
    return number / abs(number)

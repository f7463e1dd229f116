"""The global phase of Clifford steps that multiply to the identity, at any width.

The steps act on |0…0⟩, and one amplitude ⟨b|ψ⟩ that is not 0 is followed. A quarter turn mixes it
with ⟨b|P|ψ⟩, and the ratio of the two comes from the frame.
"""

import cmath
import math
from collections.abc import Iterable

from qiskit_tt_mappers.algebra import gf2
from qiskit_tt_mappers.algebra.bits import ones
from qiskit_tt_mappers.algebra.strings import Move, X, Y, Z
from transpiler_passes.steps.frame import Frame, Step, Turn

_VANISHED = 0.1
"""After a step, an amplitude is 0 or at least 1/√2 of what it was."""


def identity_phase(steps: Iterable[Step], num_qubits: int) -> float:
    """The φ for which the steps are exp(iφ). Each move must be controlled on Z, as a CNOT is."""
    amplitude = _Amplitude(num_qubits)
    for step in steps:
        if isinstance(step, Move):
            amplitude.move(step)
        else:
            amplitude.turn(step)
    return math.pi / 4 * round(cmath.phase(amplitude.phase) / (math.pi / 4))


class _Amplitude:
    """A bit string b, and the phase of ⟨b|ψ⟩ for the state ψ that the frame makes of |0…0⟩."""

    def __init__(self, num_qubits: int) -> None:
        self.phase = 1 + 0j
        self._bits = [0] * num_qubits
        self._frame = Frame(num_qubits)

    def move(self, move: Move) -> None:
        if self._bits[move.a]:
            self._follow(move.b, move.tau)
        self._frame.apply(move)

    def turn(self, turn: Turn) -> None:
        """Applies cos θ − i·sin θ·P, where θ is that many times π/4."""
        cosine = math.cos(turn.factor * math.pi / 4)
        sine = math.sin(turn.factor * math.pi / 4)
        # With an even factor the turn is ±1 or ∓iP, and any ratio gives the same result.
        is_pauli = turn.factor % 2 == 0 and turn.letter != Z
        ratio = 0 if is_pauli else self._ratio(turn.qubit, turn.letter)
        factor = cosine - 1j * sine * ratio
        if abs(factor) < _VANISHED:
            factor = cosine * ratio - 1j * sine
            self._follow(turn.qubit, turn.letter)
        self.phase *= factor / abs(factor)
        self._frame.apply(turn)

    def _follow(self, qubit: int, letter: int) -> None:
        """Moves to the b′ of P|b⟩ = f·|b′⟩, and multiplies the phase by f."""
        sign = -1 if self._bits[qubit] else 1
        self.phase *= {X: 1, Y: 1j * sign, Z: sign}[letter]
        if letter != Z:
            self._bits[qubit] ^= 1

    def _ratio(self, qubit: int, letter: int) -> complex:
        """⟨b|P|ψ⟩ / ⟨b|ψ⟩.

        ⟨b| absorbs any product of Zs as a sign. If some such product times P pulls back to a
        diagonal string, that string's phase is the rest of the ratio. Otherwise the ratio is 0.
        """
        if letter == Z:
            return -1 if self._bits[qubit] else 1
        rows = self._frame.pulled
        string = rows[qubit][letter]
        if string.x and not rows[qubit][Z].x:
            return 0  # The qubit has one definite value.
        flips = gf2.Span()
        owners = []
        for other in (qubit, *range(len(rows))):
            if string.x in flips:
                break
            if flips.add(rows[other][Z].x):
                owners.append(other)
        if string.x not in flips:
            return 0
        sign = 1
        for k in ones(flips.coordinates(string.x)):
            string = rows[owners[k]][Z].times(string)
            sign *= -1 if self._bits[owners[k]] else 1
        return sign * 1j**string.phase

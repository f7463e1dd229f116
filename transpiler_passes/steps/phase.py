"""The global phase of Clifford steps that only permute the qubits.

The steps act on |0…0⟩ while one non-zero amplitude is followed. The amplitudes that a gate mixes
with it come from the state's stabilizers.
"""

import cmath
import math
from collections.abc import Sequence

from qiskit_tt_mappers.algebra.bits import ones
from qiskit_tt_mappers.algebra.gf2 import Span
from qiskit_tt_mappers.algebra.strings import Move, PauliString, Z
from transpiler_passes.steps.frame import QUARTER, Frame, Step


def permutation_phase(steps: Sequence[Step], num_qubits: int) -> int:
    """The k for which the Clifford steps equal exp(ikπ/4) times a permutation."""
    frame, state, amplitude = Frame(num_qubits), 0, 1 + 0j
    for step in steps:
        if isinstance(step, Move):
            s, t = PauliString.single(step.a, step.sigma), PauliString.single(step.b, step.tau)
            terms = [(PauliString(), 0.5 + 0j), (s, 0.5), (t, 0.5), (s.times(t), -0.5)]
        elif step.index == QUARTER:
            angle, axis = step.factor * math.pi / 4, PauliString.single(step.qubit, step.letter)
            terms = [(PauliString(), math.cos(angle)), (axis, -1j * math.sin(angle))]
        else:
            continue
        before = _relative_amplitudes(frame, state, {string.x for string, _ in terms})
        after = dict.fromkeys(before, 0j)
        for basis, value in before.items():
            for string, weight in terms:
                after[basis ^ string.x] += weight * _factor(string, basis) * value
        state = max(after, key=lambda basis: abs(after[basis]))
        amplitude *= after[state] / abs(after[state])
        frame.apply(step)
    return round(4 * cmath.phase(amplitude) / math.pi) % 8


def _factor(string: PauliString, basis: int) -> complex:
    """f in string|basis⟩ = f|basis ⊕ x⟩."""
    return 1j ** ((string.phase + 2 * (string.z & basis).bit_count()) % 4)


def _relative_amplitudes(frame: Frame, state: int, flips: set[int]) -> dict[int, complex]:
    """The amplitude of each ``state ^ flip`` over that of ``state``."""
    amplitudes = {state: 1 + 0j}
    if flips == {0}:
        return amplitudes
    span = Span()
    qubits = [qubit for qubit, row in enumerate(frame.pulled) if span.add(row[Z].x)]
    for flip in flips - {0}:
        amplitudes[state ^ flip] = 0
        if (wanted := frame.pull(PauliString(flip)).x) in span:
            string = PauliString(flip, sum(1 << qubits[k] for k in ones(span.coordinates(wanted))))
            amplitudes[state ^ flip] = _factor(string, state) / 1j ** frame.pull(string).phase
    return amplitudes

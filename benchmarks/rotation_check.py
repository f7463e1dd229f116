"""Checks, at any width, that a laid-out circuit is a given product of Pauli rotations.

It uses nothing of this project. The inverse of the product, followed by the circuit, must cancel
down to the permutation that the layout records. A circuit whose rotations were resynthesised, as
Qiskit's level 3 does, no longer cancels term by term, and goes to ``block_check``.
"""

import math
from collections import defaultdict
from functools import cache

import numpy as np
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Clifford, Pauli

from benchmarks.block_check import Mismatch, match_blocks

__all__ = ["Mismatch", "check_rotations"]

QUARTER = math.pi / 2
CLIFFORDS = {"id", "x", "y", "z", "h", "s", "sdg", "sx", "sxdg", "cx", "cy", "cz", "ecr", "swap"}

# A string (x, z, k) is i^k · X^x · Z^z, and a rotation (P, θ) is exp(−iθP/2).


def check_rotations(circuit, operator, time=1.0, *, any_order=False, tolerance=1e-7):
    """Raises ``Mismatch`` unless the circuit applies exp(−i·time·c·P) for each term in turn.

    The global phase is free. Every qubit, idle and spare ones too, must end where the layout says,
    whatever state it began in. Acceptance is a proof, up to ``tolerance`` radians a rotation or
    block. A refusal means that no proof was found.

    Args:
        circuit: Bound gates on one or two qubits, with or without a layout.
        operator: A ``SparsePauliOp`` with real coefficients, first term first. Strings may repeat.
        time: Multiplies every coefficient.
        any_order: Accept the terms in any order, and not only in those that commutation gives.
        tolerance: The error in an angle that goes unnoticed. Qiskit's levels 2 and 3 round
            two-qubit blocks to nearby special ones, so their circuits may need 1e-4.
    """
    width, layout = circuit.num_qubits, circuit.layout
    starts = layout.initial_index_layout() if layout else range(width)
    ends = layout.final_index_layout(filter_ancillas=False) if layout else range(width)
    if operator.num_qubits > width or np.abs(operator.coeffs.imag).max() > 1e-12:
        raise ValueError("the operator must be Hermitian, and no wider than the circuit.")
    rotations = []
    for x, z, value in zip(operator.paulis.x, operator.paulis.z, operator.coeffs, strict=True):
        x, z = (sum(1 << starts[q] for q in np.flatnonzero(part)) for part in (x, z))
        if x | z:
            rotations.append(((x, z, (x & z).bit_count() % 4), 2 * time * value.real))
    index = {qubit: k for k, qubit in enumerate(circuit.qubits)}
    gates = [(g, [index[q] for q in g.qubits]) for g in circuit.data if g.name != "barrier"]
    moves = dict(zip(starts, ends, strict=True))
    if all(gate.name == "rz" or gate.name in CLIFFORDS for gate, _ in gates):
        order = _order_taken(gates, rotations, width, tolerance) if any_order else rotations
        if _cancels(gates, order, moves, tolerance):
            return
    frame, turned = Frame(width), []
    if any_order:
        rotations.sort(key=lambda rotation: _quarters(rotation[1], tolerance) is not None)
    for string, angle in rotations:
        if (count := _quarters(angle, tolerance)) is None:
            turned.append((frame.pulled(string), angle))
        else:
            frame.turn(frame.pulled(string), count)
    problem = (gates, turned, frame.images, moves, any_order, tolerance)
    try:
        match_blocks(*problem)
    except Mismatch:
        match_blocks(*problem, singly=True)


class Frame:
    """A Clifford F, as F† X F and F† Z F for each qubit."""

    def __init__(self, width):
        self.images = [[(1 << q, 0, 0), (0, 1 << q, 0)] for q in range(width)]

    def pulled(self, string, qubits=None):
        """F† P F, for a string on all qubits or on the listed ones."""
        result = (0, 0, string[2])
        for kind in (0, 1):
            for q in _ones(string[kind]):
                result = _times(result, self.images[qubits[q] if qubits else q][kind])
        return result

    def apply(self, name, qubits):
        new = [[self.pulled(string, qubits) for string in pair] for pair in _action(name)]
        for qubit, pair in zip(qubits, new, strict=True):
            self.images[qubit] = pair

    def turn(self, axis, count, qubit=None):
        """Quarter turns before F. Give the qubit if the axis is its Z, as only its X changes."""
        for pair in self.images if qubit is None else [self.images[qubit]]:
            for kind in (0, 1):
                pair[kind] = _turned(pair[kind], axis, count)


def _cancels(gates, rotations, moves, tolerance):
    """Whether the circuit undoes the inverse product, when equal strings merge where they can."""
    frame, angles, places = Frame(len(moves)), [], defaultdict(list)
    columns, alive = [[0, 0] for _ in moves], 0

    def rotate(axis, angle, qubit=None):
        nonlocal alive
        if (count := _quarters(angle, tolerance)) is not None:
            return frame.turn(axis, count, qubit)
        same, clashes = places[axis[:2]], 0
        letters = [(q, kind) for kind in (0, 1) for q in _ones(axis[kind])]
        for q, kind in letters if same else ():
            clashes ^= columns[q][1 - kind]
        if same and not (clashes & alive) >> same[-1]:
            angles[same[-1]] += _sign(axis) * angle
            if (count := _quarters(_sign(axis) * angles[same[-1]], tolerance)) is not None:
                alive ^= 1 << same.pop()
                frame.turn(axis, count, qubit)
        else:
            bit = 1 << len(angles)
            same.append(len(angles))
            angles.append(_sign(axis) * angle)
            alive |= bit
            for q, kind in letters:
                columns[q][kind] |= bit

    for string, angle in reversed(rotations):
        rotate(frame.pulled(string), -angle)
    for gate, qubits in gates:
        if gate.name == "rz":
            rotate(frame.images[qubits[0]][1], float(gate.params[0]), qubits[0])
        else:
            frame.apply(gate.name, qubits)
    plain = Frame(len(moves)).images
    return not alive and all(frame.images[end] == plain[start] for start, end in moves.items())


def _order_taken(gates, rotations, width, tolerance):
    """A guess at the circuit's order of the rotations, which ``_cancels`` then proves."""
    frame, order, waiting = Frame(width), [], defaultdict(list)
    for string, angle in rotations:
        waiting[string[:2]].append((string, angle))
    # These may have melted into the Clifford gates, and then show only in what follows them.
    hidden = [key for key, same in waiting.items() if _quarters(_total(same), tolerance)]

    def take(axis, angle, qubit):
        same = waiting.get(axis[:2], [])
        for chosen in [same, *([r] for r in same), *(same[:k] for k in range(2, len(same)))]:
            count = _quarters(angle - _sign(axis) * _total(chosen), tolerance)
            if chosen and count is not None:
                order.extend(chosen)
                for rotation in list(chosen):
                    same.remove(rotation)
                frame.turn(axis, count, qubit)
                return True
        return False

    for gate, qubits in gates:
        if gate.name != "rz":
            frame.apply(gate.name, qubits)
            continue
        qubit, angle = qubits[0], float(gate.params[0])
        axis = frame.images[qubit][1]
        if (count := _quarters(angle, tolerance)) is not None:
            frame.turn(axis, count, qubit)
        elif not take(axis, angle, qubit):
            for same in filter(None, (waiting[key] for key in hidden)):
                string, count = same[0][0], -_quarters(_total(same), tolerance)
                if waiting.get((other := _turned(axis, string, count))[:2]) and other != axis:
                    order.extend(same)
                    same.clear()
                    frame.turn(string, count)
                    take(other, angle, qubit)
                    break
    return order + [rotation for same in waiting.values() for rotation in same]


def _total(rotations):
    return sum(angle for _, angle in rotations)


def _quarters(angle, tolerance):
    """The quarter turns, from 0 to 3, of a Clifford angle. None for any other."""
    count = round(angle / QUARTER)
    return count % 4 if abs(angle - count * QUARTER) < tolerance else None


def _turned(string, axis, count):
    """R† P R, where R is that many quarter turns about the axis."""
    if ((string[0] & axis[1]) ^ (string[1] & axis[0])).bit_count() % 2:
        for _ in range(count % 4):
            string = _times((axis[0], axis[1], axis[2] + 1), string)
    return string


def _times(a, b):
    return a[0] ^ b[0], a[1] ^ b[1], (a[2] + b[2] + 2 * (a[1] & b[0]).bit_count()) % 4


def _sign(string):
    return 1 - (string[2] - (string[0] & string[1]).bit_count()) % 4


def _ones(mask):
    while mask:
        yield (mask & -mask).bit_length() - 1
        mask &= mask - 1


@cache
def _action(name):
    """G† X G and G† Z G on each qubit of a gate, by Qiskit."""
    gate = get_standard_gate_name_mapping()[name]

    def image(qubit, letter):
        pauli = Pauli("I" * (gate.num_qubits - 1 - qubit) + letter + "I" * qubit)
        pauli = pauli.evolve(Clifford(gate))
        x, z = (sum(1 << int(q) for q in np.flatnonzero(part)) for part in (pauli.x, pauli.z))
        return x, z, ((x & z).bit_count() - int(pauli.phase)) % 4

    return [[image(qubit, letter) for letter in "XZ"] for qubit in range(gate.num_qubits)]

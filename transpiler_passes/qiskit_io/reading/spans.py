"""Finding the spans of a flattened circuit in which every Clifford gate is undone again.

A Pauli rotation is written out as Cliffords, one turn, and the same Cliffords in reverse. So the
frame before it and the frame after it differ by one-qubit gates at most. Any span between two such
frames is a list of Pauli rotations, whichever tool wrote it, and whatever gates it has cancelled.
"""

import random
from collections.abc import Sequence

from qiskit_tt_mappers.algebra.frame import Frame, Turn
from qiskit_tt_mappers.algebra.standard_gates import GateStep
from qiskit_tt_mappers.algebra.strings import Move, X, Y, Z

_TAG_BITS = 128
"""Two different frames get the same tag with the chance 2 to the minus this power."""


def closed_spans(gates: Sequence[Sequence[GateStep]], num_qubits: int) -> list[range]:
    """The longest runs of gates whose Clifford steps multiply to one-qubit gates, left to right.

    Args:
        gates: The steps of each gate.
        num_qubits: The circuit's width.
    """
    tags = _tags(gates, num_qubits)
    last_place = {tag: place for place, tag in enumerate(tags)}
    spans = []
    start = 0
    while start < len(gates):
        stop = last_place[tags[start]]
        if stop > start:
            spans.append(range(start, stop))
        start = stop + 1
    return spans


def _tags(gates: Sequence[Sequence[GateStep]], num_qubits: int) -> list[int]:
    """A number for the frame before each gate and after the last, which turns do not change.

    A turn only permutes a qubit's three pulled strings, up to signs. Each qubit gets a random
    number for each set of three, and the tag is the XOR of those.
    """
    frame = Frame(num_qubits)
    generator = random.Random(0)
    numbers: dict[tuple, int] = {}

    def number_of(qubit: int) -> int:
        key = (qubit, *sorted(frame.pulled[qubit][letter][:2] for letter in (X, Y, Z)))
        if key not in numbers:
            numbers[key] = generator.getrandbits(_TAG_BITS)
        return numbers[key]

    current = [number_of(qubit) for qubit in range(num_qubits)]
    tag = 0
    tags = [tag]
    for steps in gates:
        for step in steps:
            if isinstance(step, Move | Turn):
                frame.apply(step)
            if isinstance(step, Move):
                for qubit in (step.a, step.b):
                    tag ^= current[qubit]
                    current[qubit] = number_of(qubit)
                    tag ^= current[qubit]
        tags.append(tag)
    return tags

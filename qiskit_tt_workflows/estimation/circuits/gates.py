"""Native gates whose angles are known for several states at once.

A saved plan holds *rows*: [name, qubits, angles], as ``CompiledAnsatz.gate_list`` gives them, and
["delay", [qubit], [length in dt]]. An angle in a row is a number, or [constant, [k, slope], …],
which is linear in the generators' angles. ``evaluate`` turns rows into ``NativeGate``s.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from qiskit_tt_mappers.algebra.bits import Array

Rows = list[Any]


class NativeGate(NamedTuple):
    """One instruction, in the real state and in each twin.

    Attributes:
        name: Qiskit's name for it.
        qubits: On the device.
        angles: For each of its angles, an array with the value in each state.
        length: For a delay, its length in the device's dt.
    """

    name: str
    qubits: tuple[int, ...]
    angles: tuple[Array, ...] = ()
    length: int = 0


def evaluate(rows: Rows, angles: Array) -> list[NativeGate]:
    """The rows' gates at the generators' ``angles``, of shape (states, generators)."""
    num_states, num_generators = angles.shape
    slots, generators, slopes = [], [], []
    count = 0
    for name, _, entries in rows:
        if name == "delay":
            continue
        for entry in entries:
            constant, *pairs = entry if isinstance(entry, list) else [entry]
            # The constant is the slope of one more generator, whose angle is always 1.
            for generator, slope in [*pairs, (num_generators, constant)]:
                slots.append(count)
                generators.append(generator)
                slopes.append(slope)
            count += 1
    shape = (count, num_generators + 1)
    matrix = scipy.sparse.csr_matrix((slopes, (slots, generators)), shape, dtype=float)
    values = iter(matrix @ np.vstack([angles.T, np.ones(num_states)]))
    gates = []
    for name, qubits, entries in rows:
        if name == "delay":
            gates.append(NativeGate(name, tuple(qubits), length=int(entries[0])))
        else:
            gates.append(NativeGate(name, tuple(qubits), tuple(next(values) for _ in entries)))
    return gates


def merged_rz_rows(rows: Rows) -> Rows:
    """New rows, in which ``rz`` gates that follow each other on a qubit are one."""
    merged: Rows = []
    open_rz: dict[int, list[Any]] = {}
    for name, qubits, entries in rows:
        if name != "rz":
            merged.append([name, qubits, entries])
            for qubit in qubits:
                open_rz.pop(qubit, None)
        elif qubits[0] in open_rz:
            row = open_rz[qubits[0]]
            row[2] = [_sum_of(row[2][0], entries[0])]
        else:
            open_rz[qubits[0]] = [name, qubits, entries]
            merged.append(open_rz[qubits[0]])
    return merged


def _sum_of(first: Any, second: Any) -> Any:
    first_constant, *first_pairs = first if isinstance(first, list) else [first]
    second_constant, *second_pairs = second if isinstance(second, list) else [second]
    constant = first_constant + second_constant
    if first_pairs or second_pairs:
        return [constant, *first_pairs, *second_pairs]
    return constant


def merged_rz(gates: Iterable[NativeGate]) -> list[NativeGate]:
    """The same for gates. Each ``rz`` is a parameter to upload, so fewer make smaller jobs."""
    merged: list[NativeGate] = []
    open_rz: dict[int, int] = {}
    for gate in gates:
        if gate.name != "rz":
            for qubit in gate.qubits:
                open_rz.pop(qubit, None)
            merged.append(gate)
        elif gate.qubits[0] in open_rz:
            place = open_rz[gate.qubits[0]]
            total = merged[place].angles[0] + gate.angles[0]
            merged[place] = NativeGate("rz", gate.qubits, (total,))
        else:
            open_rz[gate.qubits[0]] = len(merged)
            merged.append(gate)
    return merged

"""Circuits of standard gates as plain data, whose angles are linear in one vector's parameters.

A gate is a row [name, qubits, angles]. An angle is a number, or [constant, [index, slope], …].

Where ``units`` are given, the circuit's parameter k stands for an angle times ``units[k]``, and
the rows hold the slopes of the angles themselves. See ``qiskit_tt_mappers.ansatz.units``.
"""

from collections.abc import Sequence
from operator import index
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Gate, ParameterExpression, ParameterVector
from qiskit.circuit.library import get_standard_gate_name_mapping

from qiskit_tt_mappers.algebra.majoranas import check_occupied
from qiskit_tt_mappers.ansatz.angles import Angle, check_angle, join_angle, split_angle
from qiskit_tt_mappers.devices.catalog import MAX_QUBITS


def describe(circuit: QuantumCircuit, units: Sequence[float] = ()) -> list[Any]:
    """The circuit's gates as rows."""

    def entry(angle: Any) -> Any:
        if not isinstance(angle, ParameterExpression):
            return float(angle)
        constant, slopes = split_angle(angle)
        pairs = [[slot.index, slope * _unit(units, slot.index)] for slot, slope in slopes.items()]
        return [constant, *pairs]

    place = {qubit: k for k, qubit in enumerate(circuit.qubits)}
    return [
        [gate.name, [place[qubit] for qubit in gate.qubits], list(map(entry, gate.params))]
        for gate in circuit.data
    ]


def restore(
    rows: list[Any], num_qubits: int, parameters: ParameterVector, units: Sequence[float] = ()
) -> QuantumCircuit:
    """The inverse of ``describe``, which checks every row."""
    if not 1 <= num_qubits <= MAX_QUBITS:
        raise ValueError(f"a circuit has from 1 to {MAX_QUBITS} qubits, not {num_qubits}.")

    def angle(entry: Any) -> Angle:
        if not isinstance(entry, list):
            return check_angle(entry)
        slopes = [(parameters[index(k)], slope / _unit(units, k)) for k, slope in entry[1:]]
        return join_angle(entry[0], slopes)

    circuit = QuantumCircuit(num_qubits)
    known = get_standard_gate_name_mapping()
    for name, qubits, angles in rows:
        model = known[name]
        shape = (len(check_occupied(qubits, num_qubits)), len(angles))
        if not isinstance(model, Gate) or shape != (model.num_qubits, len(model.params)):
            raise ValueError(f"{name} is no gate on {shape[0]} qubits with {shape[1]} angles.")
        circuit.append(model.base_class(*map(angle, angles)), qubits, copy=False)
    return circuit


def shifted(rows: list[Any], offset: int) -> list[Any]:
    """New rows, in which each parameter's index is higher by ``offset``."""

    def entry(angle: Any) -> Any:
        if not isinstance(angle, list):
            return angle
        return [angle[0], *([k + offset, slope] for k, slope in angle[1:])]

    return [[name, list(qubits), list(map(entry, angles))] for name, qubits, angles in rows]


def _unit(units: Sequence[float], k: int) -> float:
    return units[k] if units else 1.0

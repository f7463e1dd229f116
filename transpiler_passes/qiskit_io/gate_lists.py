"""Circuits of standard gates as plain data, whose angles are linear in one vector's parameters."""

from operator import index
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Gate, ParameterExpression, ParameterVector
from qiskit.circuit.library import get_standard_gate_name_mapping

from qiskit_tt_mappers.algebra.hermitian import linear_parts
from qiskit_tt_mappers.algebra.majoranas import check_occupied
from qiskit_tt_mappers.ansatz.angles import check_angle
from qiskit_tt_mappers.devices.catalog import MAX_QUBITS


def describe(circuit: QuantumCircuit) -> list[Any]:
    """Rows [name, qubits, angles]. An angle is a number, or [constant, [index, slope], …]."""

    def angle(value: Any) -> Any:
        if not isinstance(value, ParameterExpression) or not (parts := linear_parts(value)):
            return float(value)
        return [parts[0].real, *([p.index, slope.real] for p, slope in parts[1].items())]

    place = {qubit: k for k, qubit in enumerate(circuit.qubits)}
    return [
        [i.name, [place[q] for q in i.qubits], list(map(angle, i.params))] for i in circuit.data
    ]


def restore(rows: list[Any], num_qubits: int, parameters: ParameterVector) -> QuantumCircuit:
    """The inverse of ``describe``."""
    if not 1 <= num_qubits <= MAX_QUBITS:
        raise ValueError(f"a circuit has from 1 to {MAX_QUBITS} qubits, not {num_qubits}.")

    def angle(entry: Any) -> Any:
        if not isinstance(entry, list):
            return check_angle(entry)
        total = sum(check_angle(slope) * parameters[index(k)] for k, slope in entry[1:])
        return total + check_angle(entry[0]) if entry[0] != 0 else total

    circuit, known = QuantumCircuit(num_qubits), get_standard_gate_name_mapping()
    for name, qubits, angles in rows:
        model, shape = known[name], (len(check_occupied(qubits, num_qubits)), len(angles))
        if not isinstance(model, Gate) or shape != (model.num_qubits, len(model.params)):
            raise ValueError(f"{name} is no gate on {shape[0]} qubits with {shape[1]} angles.")
        circuit.append(model.base_class(*map(angle, angles)), qubits, copy=False)
    return circuit

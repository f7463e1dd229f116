"""Circuits of standard gates as plain data, whose angles are linear in one vector's parameters."""

from collections.abc import Iterator
from operator import index
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Gate, ParameterExpression, ParameterVector
from qiskit.circuit.library import get_standard_gate_name_mapping

from qiskit_tt_mappers.algebra.bits import mask_of, ones
from qiskit_tt_mappers.algebra.hermitian import Term
from qiskit_tt_mappers.algebra.majoranas import check_occupied
from qiskit_tt_mappers.ansatz.angles import (
    Angle,
    check_angle,
    describe_angle,
    join_angle,
    split_angle,
)
from qiskit_tt_mappers.devices.catalog import MAX_QUBITS
from qiskit_tt_mappers.documents import Document
from transpiler_passes.dynamics.formula import FIXED, Factor
from transpiler_passes.qiskit_io.stretches import Template


def describe(circuit: QuantumCircuit) -> list[Any]:
    """Rows [name, qubits, angles]. An angle is a number, or [constant, [index, slope], …]."""

    def angle(value: Any) -> Any:
        if not isinstance(value, ParameterExpression):
            return float(value)
        constant, slopes = split_angle(value)
        return [constant, *([p.index, slope] for p, slope in slopes.items())]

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
        return join_angle(entry[0], ((parameters[index(k)], slope) for k, slope in entry[1:]))

    circuit, known = QuantumCircuit(num_qubits), get_standard_gate_name_mapping()
    for name, qubits, angles in rows:
        model, shape = known[name], (len(check_occupied(qubits, num_qubits)), len(angles))
        if not isinstance(model, Gate) or shape != (model.num_qubits, len(model.params)):
            raise ValueError(f"{name} is no gate on {shape[0]} qubits with {shape[1]} angles.")
        circuit.append(model.base_class(*map(angle, angles)), qubits, copy=False)
    return circuit


def describe_template(template: Template) -> Document:
    """A stretch's gates and factors. A term is [Majorana indices, weight], as in a saved ansatz."""
    factors = [
        {
            "terms": [[list(ones(m)), w] for m, w in terms],
            "scale": describe_angle(scale),
            "stage": k,
        }
        for terms, scale, k in template.factors
    ]
    return {"stages": template.stages, "factors": factors, "gates": describe(template.circuit)}


def restore_template(
    entry: Document, num_modes: int, num_qubits: int, scales: Iterator[Angle]
) -> Template:
    """The inverse of ``describe_template``, which takes each factor's scale from ``scales``."""
    factors, stages = [], index(entry["stages"])
    for factor in entry["factors"]:
        if not FIXED <= index(factor["stage"]) < stages:
            raise ValueError(f"a stretch of {stages} stages has no stage {factor['stage']}.")
        rows = ((check_occupied(ids, 2 * num_modes), w) for ids, w in factor["terms"])
        terms = tuple(Term(mask_of(ids), check_angle(weight)) for ids, weight in rows)
        factors.append(Factor(terms, next(scales), factor["stage"]))
    circuit = restore(entry["gates"], num_qubits, ParameterVector("_", len(factors)))
    return Template(circuit, factors, stages)

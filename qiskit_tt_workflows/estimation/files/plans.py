"""A plan as JSON's types, and back with every part checked."""

import base64
import json
import math
import zlib
from typing import Any

import numpy as np
from qiskit.circuit import Gate
from qiskit.circuit.library import get_standard_gate_name_mapping

from qiskit_tt_mappers import documents
from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.devices.catalog import MAX_QUBITS
from qiskit_tt_mappers.documents import Document
from qiskit_tt_workflows.estimation.circuits.gates import Rows
from qiskit_tt_workflows.estimation.planning.control import Control
from qiskit_tt_workflows.estimation.planning.plan import EstimatePlan, SeriesPoint
from qiskit_tt_workflows.estimation.planning.symmetries import Symmetries
from qiskit_tt_workflows.estimation.planning.terms import Terms


def describe_plan(plan: EstimatePlan) -> Document:
    """The plan as plain data."""
    return {
        "points": list(map(_describe_point, plan.points)),
        "extrapolates": plan.extrapolates,
        "num_qubits": plan.num_qubits,
        "qubits": plan.qubits,
        "given": list(map(_plain, plan.given)),
        "terms": list(map(_plain, plan.terms)),
        "bases": _plain(plan.bases),
        "diagonal": _plain(plan.diagonal),
        "symmetries": list(map(_plain, plan.symmetries)),
        "conserved": _plain(plan.conserved.T),
        "decoder": _plain(plan.decoder),
        "offsets": _plain(plan.offsets),
        "filled": _plain(plan.filled),
        "coupler_errors": [[*pair, error] for pair, error in plan.coupler_errors.items()],
        "without": plan.without,
    }


def _describe_point(point: SeriesPoint) -> Document:
    return {
        "gates": point.packed_gates,
        "angles": _plain(point.angles),
        "norms": _plain(point.norms),
        "values": _plain(point.values),
        "known": _plain(point.known),
        "free": point.free,
        "far": point.far,
        "control": point.control.kind,
        "classical": _plain(point.control.values),
    }


def _plain(array: Array) -> Any:
    return (array.astype(np.uint8) if array.dtype == bool else array).tolist()


def restore_plan(data: Document) -> EstimatePlan:
    """The inverse of ``describe_plan``. A point's gates may also be rows that are not packed."""
    num_qubits = int(data["num_qubits"])
    if not 1 <= num_qubits <= MAX_QUBITS or not data["points"]:
        raise ValueError(f"it has {len(data['points'])} circuits of {num_qubits} qubits.")
    num_read = len(data["qubits"])
    num_modes = len(data["filled"])
    terms = _restore_terms(data["terms"], num_read)
    charges, parities = data["symmetries"]
    return EstimatePlan(
        points=[_restore_point(own, num_qubits, len(terms.classes)) for own in data["points"]],
        extrapolates=bool(data["extrapolates"]),
        num_qubits=num_qubits,
        qubits=list(map(int, data["qubits"])),
        given=_restore_terms(data["given"], num_read),
        terms=terms,
        bases=_table(data["bases"], np.uint8, num_read),
        diagonal=np.array(data["diagonal"], bool).reshape(len(data["bases"])),
        symmetries=Symmetries(
            charges=_table(charges, float, num_modes), parities=_table(parities, bool, num_modes)
        ),
        # In the order of memory that the plan had, so that sums round alike.
        conserved=np.ascontiguousarray(_table(data["conserved"], float, len(terms.classes)).T),
        decoder=_table(data["decoder"], bool, num_read),
        offsets=np.array(data["offsets"], bool).reshape(num_modes),
        filled=np.array(data["filled"], bool),
        coupler_errors={(int(a), int(b)): float(e) for a, b, e in data.get("coupler_errors", ())},
        without=list(map(str, data["without"])),
    )


def _restore_terms(fields: list[Any], num_read: int) -> Terms:
    letters, classes, phases, coefficients, constants = fields
    return Terms(
        letters=_table(letters, np.uint8, num_read),
        classes=np.array(classes, int).reshape(len(letters)),
        phases=np.array(phases, int).reshape(len(letters)),
        coefficients=np.array(coefficients, float).reshape(len(letters), len(constants)),
        constants=np.array(constants, float),
    )


def _restore_point(data: Document, num_qubits: int, num_terms: int) -> SeriesPoint:
    num_generators = len(data["angles"][0])
    gates = data["gates"]
    if isinstance(gates, str):
        gates = json.loads(unpacked(gates, documents.MAX_BYTES))
    _check_gates(gates, num_qubits, num_generators)
    return SeriesPoint(
        gates=gates,
        angles=_table(data["angles"], float, num_generators),
        norms=np.array(data["norms"], float).reshape(num_generators),
        values=_table(data["values"], float, num_terms),
        known=np.array(data["known"], bool).reshape(num_terms),
        free=bool(data["free"]),
        far=bool(data["far"]),
        control=Control(
            kind=str(data["control"]), values=np.array(data["classical"], float).reshape(num_terms)
        ),
    )


def _check_gates(rows: Rows, num_qubits: int, num_generators: int) -> None:
    standard = get_standard_gate_name_mapping()
    shapes = {n: (g.num_qubits, len(g.params)) for n, g in standard.items() if isinstance(g, Gate)}
    shapes["delay"] = (1, 1)
    for name, qubits, angles in rows:
        fits = all(type(qubit) is int and 0 <= qubit < num_qubits for qubit in qubits)
        if not fits or (len(set(qubits)), len(angles)) != shapes[name]:
            raise ValueError(f"{name} is no gate on the qubits {qubits} with {len(angles)} angles.")
        for angle in angles:
            constant, *pairs = angle if isinstance(angle, list) else [angle]
            is_known = all(0 <= k < num_generators and math.isfinite(slope) for k, slope in pairs)
            if not (is_known and math.isfinite(constant)):
                raise ValueError(f"{angle} is no angle.")


def _table(rows: Any, kind: type, width: int) -> Array:
    return np.array(rows, kind).reshape(len(rows), width)


def unpacked(text: str, limit: int) -> bytes:
    """Compressed bytes in base 64, unpacked.

    Raises:
        ValueError: They are damaged, or are more than ``limit``.
    """
    stream = zlib.decompressobj()
    try:
        content = stream.decompress(base64.b64decode(text), limit + 1)
    except zlib.error as error:
        raise ValueError(f"its packed data cannot be unpacked: {error}") from error
    if not stream.eof or len(content) > limit:
        raise ValueError("its packed data are incomplete or too long.")
    return content

"""The parts of a compiled result's file. docs/formats.md describes the keys."""

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping
from operator import index
from typing import TypeVar

from qiskit.circuit import ParameterVector

from qiskit_tt_mappers import documents
from qiskit_tt_mappers.algebra.bits import mask_of, ones
from qiskit_tt_mappers.algebra.hermitian import Term
from qiskit_tt_mappers.algebra.majoranas import check_occupied
from qiskit_tt_mappers.ansatz.angles import Angle, check_angle, describe_angle
from qiskit_tt_mappers.ansatz.units import weight_unit
from qiskit_tt_mappers.documents import Document, FilePath
from qiskit_tt_mappers.mappers.base import BaseMapper
from transpiler_passes.qiskit_io import gate_lists
from transpiler_passes.qiskit_io.stretches import NativeStretch
from transpiler_passes.steps.preparation import Placement
from transpiler_passes.steps.stretches import FIXED, Factor

T = TypeVar("T")


def save(path: FilePath, kind: str, body: Document) -> None:
    """Writes the body with its kind, version and digest, atomically."""
    documents.save(path, documents.stamp(kind, {**body, "digest": _digest(body)}))


def load(
    path: FilePath | Document, builders: Mapping[str, Callable[[Document], T]], default_kind: str
) -> T:
    """Checks a file's digest, and builds its object by the builder of its kind.

    A file of no known kind is refused as not being of the ``default_kind``.
    """
    formats = {documents.stamp(kind, {})["format"]: kind for kind in builders}
    kind = formats.get(_format_of(path), default_kind)

    def build(document: Document) -> T:
        body = {k: v for k, v in document.items() if k not in ("format", "version", "digest")}
        if "digest" in document and document["digest"] != _digest(body):
            raise ValueError("its content does not match its digest.")
        return builders[kind](document)

    return documents.load(path, kind, build)


def _format_of(path: FilePath | Document) -> str:
    if isinstance(path, dict):
        return str(path.get("format"))
    content = documents.read_bytes(path)
    try:
        document = json.loads(content)
    except (ValueError, RecursionError):
        return ""  # documents.load then says what is wrong.
    return str(document.get("format")) if isinstance(document, dict) else ""


def _digest(body: Document) -> str:
    """Shows the changes that leave a file consistent, such as another angle."""
    plain = json.loads(json.dumps(body), parse_int=float)  # Other programs write 1.0 as 1.
    return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()


def restore_placement(document: Document, mapper: BaseMapper, num_modes: int) -> Placement:
    """The saved qubits, checked against the mapper and the device's width."""
    code = mapper.code(num_modes)
    width = index(document["num_qubits"])
    constant = check_occupied(document["constant"], num_modes)
    placed = len(check_occupied(document["starts"], width))
    unplaced = set(range(placed, code.num_qubits))
    if (
        code.num_modes != num_modes
        or not 0 < placed <= code.num_qubits
        or len(check_occupied(document["ends"], width)) != placed
        or not unplaced <= set(constant)
    ):
        raise ValueError("its layout or mapper does not fit its ansatz.")
    return Placement(starts=document["starts"], ends=document["ends"], constant=constant)


def describe_stretch(stretch: NativeStretch) -> Document:
    """A stretch's gates and factors. A term is [Majorana indices, weight], as in a saved ansatz."""
    factors = [
        {
            "terms": [[list(ones(mask)), weight] for mask, weight in factor.terms],
            "scale": describe_angle(factor.scale),
            "stage": factor.stage,
        }
        for factor in stretch.factors
    ]
    gates = gate_lists.describe(stretch.circuit, stretch.units)
    return {"stages": stretch.stages, "factors": factors, "gates": gates}


def restore_stretch(
    entry: Document, num_modes: int, num_qubits: int, scales: Iterator[Angle]
) -> NativeStretch:
    """The inverse of ``describe_stretch``, which takes each factor's scale from ``scales``."""
    stages = index(entry["stages"])
    factors = []
    for factor in entry["factors"]:
        if not FIXED <= index(factor["stage"]) < stages:
            raise ValueError(f"a stretch of {stages} stages has no stage {factor['stage']}.")
        terms = tuple(
            Term(mask_of(check_occupied(majoranas, 2 * num_modes)), check_angle(weight))
            for majoranas, weight in factor["terms"]
        )
        factors.append(Factor(terms=terms, scale=next(scales), stage=factor["stage"]))
    units = [weight_unit(factor.terms) for factor in factors]
    slots = ParameterVector("_", len(factors))
    circuit = gate_lists.restore(entry["gates"], num_qubits, slots, units)
    return NativeStretch(circuit=circuit, factors=factors, stages=stages, units=units)

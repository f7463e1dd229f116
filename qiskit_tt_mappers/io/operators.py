"""Fermionic operators as versioned JSON."""

import cmath

from qiskit.circuit import ParameterExpression
from qiskit_nature.exceptions import QiskitNatureError
from qiskit_nature.second_q.operators import FermionicOp, MajoranaOp

from qiskit_tt_mappers import documents
from qiskit_tt_mappers.algebra.conventions import spin_order_of, with_spin_order
from qiskit_tt_mappers.algebra.majoranas import (
    Operator,
    check_num_modes,
    check_operator,
    count_modes,
)
from qiskit_tt_mappers.ansatz.angles import check_angle
from qiskit_tt_mappers.documents import Document, FilePath


def save_operator(operator: Operator, path: FilePath) -> None:
    """Writes a fermionic operator, atomically, for ``load_operator`` and ``qiskit-tt evolve``.

    Args:
        operator: A ``FermionicOp`` or ``MajoranaOp``. No term is dropped, however small.
        path: The file to write, in place of any that is there.

    Raises:
        ValueError: A coefficient is symbolic or not finite.
        OSError: The file cannot be written.
    """
    operator, terms = check_operator(operator), []
    for label, value in sorted(operator.items(), key=lambda entry: entry[0]):
        if (isinstance(value, ParameterExpression) and value.parameters) or not cmath.isfinite(
            value
        ):
            raise ValueError(f"the coefficient of {label!r} is {value}, not a finite number.")
        terms.append([label, complex(value).real, complex(value).imag])
    kind = "majorana" if isinstance(operator, MajoranaOp) else "fermionic"
    body = {"kind": kind, "num_modes": count_modes(operator), "terms": terms}
    if order := spin_order_of(operator):
        body["spin_order"] = order
    documents.save(path, documents.stamp("operator", body))


def load_operator(path: FilePath) -> Operator:
    """The operator that ``save_operator`` wrote.

    Args:
        path: The file.

    Returns:
        The operator, on as many modes as when it was saved. Repeated labels add up.

    Raises:
        ValueError: The content is damaged, of another kind, or from a newer release.
        OSError: The file cannot be read.
    """
    return documents.load(path, "operator", _restore)


def _restore(document: Document) -> Operator:
    size, terms = check_num_modes(document["num_modes"]), dict[str, complex]()
    for label, *parts in document["terms"]:
        real, imaginary = (check_angle(part, "a coefficient") for part in parts)
        terms[label] = terms.get(label, 0) + complex(real, imaginary)
    if document["kind"] not in ("fermionic", "majorana"):
        raise ValueError(f'its kind must be "fermionic" or "majorana", not {document["kind"]!r}.')
    order = document.get("spin_order")
    try:
        if document["kind"] == "fermionic":
            operator = FermionicOp(terms, size)
        else:
            operator = MajoranaOp(terms, 2 * size)
    except QiskitNatureError as error:
        raise ValueError(error.message) from error
    return operator if order is None else with_spin_order(operator, order)

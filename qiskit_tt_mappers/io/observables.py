"""Observables as versioned JSON."""

from operator import index

import numpy as np
from qiskit.quantum_info import SparsePauliOp

from qiskit_tt_mappers import documents
from qiskit_tt_mappers.algebra.majoranas import check_num_modes, check_occupied
from qiskit_tt_mappers.algebra.paulis import check_output_size
from qiskit_tt_mappers.ansatz.angles import check_angle
from qiskit_tt_mappers.documents import Document, FilePath


def save_observable(observable: SparsePauliOp, path: FilePath) -> None:
    """Writes a Hermitian operator's ``to_sparse_list``, atomically.

    Args:
        observable: The operator. No term is dropped, however small.
        path: The file to write, in place of any that is there.

    Raises:
        ValueError: A coefficient is symbolic, complex or not finite.
        OSError: The file cannot be written.
    """
    values = observable.coeffs
    if values.dtype == object or not np.isfinite(values).all():
        raise ValueError("an observable must have real, numeric coefficients.")
    # A constant, however large, says nothing of the rounding error in the other terms.
    acts = (observable.paulis.x | observable.paulis.z).any(axis=1)
    if (abs(values.imag) > 1e-9 * np.maximum(abs(values), abs(values * acts).max())).any():
        raise ValueError("an observable must have real coefficients.")
    terms = [[label, list(qubits), c.real] for label, qubits, c in observable.to_sparse_list()]
    body = {"num_qubits": observable.num_qubits, "terms": terms}
    documents.save(path, documents.stamp("observable", body))


def load_observable(path: FilePath) -> SparsePauliOp:
    """The operator that ``qiskit-tt compile --observable`` wrote.

    Args:
        path: The file.

    Returns:
        The operator, on as many qubits as when it was saved.

    Raises:
        ValueError: The content is damaged, of another kind, or from a newer release.
        OSError: The file cannot be read.
    """
    return documents.load(path, "observable", _restore)


def _restore(document: Document) -> SparsePauliOp:
    size, terms = check_num_modes(index(document["num_qubits"])), document["terms"]
    check_output_size(len(terms), size)
    for label, qubits, _ in terms:
        if label.strip("XYZ") or len(label) != len(check_occupied(qubits, size)):
            raise ValueError(f"{label!r} is not one of X, Y and Z for each of the qubits {qubits}.")
    return SparsePauliOp.from_sparse_list([(s, q, check_angle(c)) for s, q, c in terms], size)

"""Loading saved mappers."""

from typing import Any

from qiskit_tt_mappers import documents
from qiskit_tt_mappers.documents import Document, FilePath
from qiskit_tt_mappers.mappers.base import BaseMapper
from qiskit_tt_mappers.mappers.bonsai import BonsaiMapper
from qiskit_tt_mappers.mappers.clifford_annealed import CliffordAnnealedMapper
from qiskit_tt_mappers.mappers.compact import CompactMapper
from qiskit_tt_mappers.mappers.encoding import TableMapper
from qiskit_tt_mappers.mappers.linear import LinearMapper
from qiskit_tt_mappers.mappers.renumbered import RenumberedMapper
from qiskit_tt_mappers.mappers.sierpinski import SierpinskiMapper
from qiskit_tt_mappers.mappers.ternary_tree import TernaryTreeMapper

_KINDS: dict[str, Any] = {
    "annealed": CliffordAnnealedMapper,
    "bonsai": BonsaiMapper,
    "compact": CompactMapper,
    "linear": LinearMapper,
    "renumbered": RenumberedMapper,
    "sierpinski": SierpinskiMapper,
    "table": TableMapper,
    "tree": TernaryTreeMapper,
}


def load_mapper(path: FilePath | Document) -> BaseMapper:
    """The mapper that ``save`` wrote to a file, or that ``to_dict`` returned.

    Args:
        path: The file, or its content.

    Returns:
        A mapper of the saved kind.

    Raises:
        ValueError: The content is damaged, of another kind, or from a newer release.
        OSError: The file cannot be read.
    """
    return documents.load(path, "mapper", _restore)


def _restore(document: Document) -> BaseMapper:
    return _KINDS[document["kind"]]._restore(document)

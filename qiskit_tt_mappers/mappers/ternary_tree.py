"""The mapper of any ternary tree."""

from qiskit_tt_mappers.documents import Document
from qiskit_tt_mappers.encodings.encoding import Encoding
from qiskit_tt_mappers.encodings.tree import TernaryTree
from qiskit_tt_mappers.mappers.encoding import EncodingMapper

PRESETS = ("balanced", "jordan_wigner", "parity", "bravyi_kitaev")


class TernaryTreeMapper(EncodingMapper):
    """Maps the Majoranas to a tree's legs, paired to preserve Fock states (arXiv:2212.09731).

    Args:
        tree: A ``TernaryTree``, or a preset that each operator sizes: ``"balanced"`` (the
            default), ``"jordan_wigner"``, ``"parity"`` or ``"bravyi_kitaev"``.
        real: Make every creation and annihilation operator a real matrix.

    Raises:
        ValueError: ``tree`` is neither a tree nor a preset.

    Examples:
        >>> from qiskit_nature.second_q.operators import FermionicOp
        >>> TernaryTreeMapper().map(FermionicOp({"+_1 -_1": 1}, num_spin_orbitals=4)).paulis
        PauliList(['IIII', 'IIZI'])
    """

    def __init__(self, tree: TernaryTree | str | None = None, *, real: bool = False) -> None:
        self._tree = "balanced" if tree is None else tree
        self._real = bool(real)
        if not isinstance(self._tree, TernaryTree) and self._tree not in PRESETS:
            raise ValueError(f"tree must be a TernaryTree or one of {PRESETS}, not {tree!r}.")

    def __repr__(self) -> str:
        return f"TernaryTreeMapper({self._tree!r}, real={self._real})"

    @property
    def num_modes(self) -> int | None:
        """The size of the tree, or None for a preset."""
        return None if isinstance(self._tree, str) else self._tree.num_modes

    def tree(self, num_modes: int | None = None) -> TernaryTree:
        """The tree that maps this many modes.

        Args:
            num_modes: The size of a preset. A given tree needs none.

        Returns:
            The tree.

        Raises:
            ValueError: A preset has no size, or a given tree is too small.
        """
        size = self._size(num_modes)
        return getattr(TernaryTree, self._tree)(size) if isinstance(self._tree, str) else self._tree

    def _build_encoding(self, num_modes: int) -> Encoding:
        return self.tree(num_modes).encoding(real=self._real)

    def _describe(self) -> Document:
        tree = self._tree if isinstance(self._tree, str) else describe_tree(self._tree)
        return {"kind": "tree", "tree": tree, "real": self._real}

    @classmethod
    def _restore(cls, document: Document) -> "TernaryTreeMapper":
        tree = document["tree"]
        return cls(tree if isinstance(tree, str) else restore_tree(tree), real=document["real"])


def describe_tree(tree: TernaryTree) -> Document:
    """A tree as plain data."""
    return {
        "children": [list(links) for links in tree.children],
        "modes": list(tree.modes),
        "braided": sorted(tree.braided),
    }


def restore_tree(data: Document) -> TernaryTree:
    """The inverse of ``describe_tree``."""
    return TernaryTree(data["children"], modes=data["modes"], braided=data["braided"])

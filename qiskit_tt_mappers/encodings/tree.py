"""Ternary trees and their vacuum-preserving pairing (arXiv:2212.09731)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from operator import index

from qiskit_tt_mappers.algebra.majoranas import check_num_modes
from qiskit_tt_mappers.algebra.strings import PauliString, X, Y, Z
from qiskit_tt_mappers.encodings.encoding import Encoding

Links = tuple[int | None, ...]
Leg = tuple[int, str]
LINK_LETTERS = (X, Y, Z)


@dataclass(frozen=True, init=False, repr=False)
class TernaryTree:
    """A rooted tree in which node q is qubit q, and has an X, a Y and a Z link.

    Args:
        children: For each node, the nodes on its X, Y and Z links, with ``None`` for a leg.
        modes: The mode of each node. By default node q holds mode q.
        braided: The nodes whose two Majoranas are exchanged.

    Raises:
        ValueError: The links do not form one tree, or ``modes`` or ``braided`` do not fit it.

    Examples:
        >>> TernaryTree([(1, None, None), (None, None, None)]).encoding().labels()
        ['ZX', 'IY', 'XX', 'YX']
    """

    children: tuple[Links, ...]
    modes: tuple[int, ...]
    braided: frozenset[int]
    root: int

    def __init__(
        self,
        children: Sequence[Sequence[int | None]],
        *,
        modes: Sequence[int] | None = None,
        braided: Iterable[int] = (),
    ) -> None:
        nodes = range(check_num_modes(len(children)))
        links = tuple(tuple(None if c is None else index(c) for c in row) for row in children)
        fields = {
            "children": links,
            "modes": tuple(nodes if modes is None else map(index, modes)),
            "braided": frozenset(map(index, braided)),
            "root": _find_root(links),
        }
        vars(self).update(fields)
        if len(self.top_down()) < len(nodes):
            raise ValueError(
                "the links form a cycle, so some nodes cannot be reached from the root."
            )
        if sorted(self.modes) != list(nodes):
            raise ValueError(f"modes must hold each of 0 to {len(nodes) - 1} once.")
        if not self.braided <= set(nodes):
            raise ValueError(f"braided must hold nodes from 0 to {len(nodes) - 1}.")

    def __repr__(self) -> str:
        return f"<TernaryTree of {self.num_modes} nodes, root {self.root}>"

    @classmethod
    def jordan_wigner(cls, num_modes: int) -> "TernaryTree":
        """A chain of Z links.

        Args:
            num_modes: The number of nodes.

        Returns:
            The tree.

        Raises:
            ValueError: ``num_modes`` is not from 1 to 16,384.
        """
        size = check_num_modes(num_modes)
        return cls([(None, None, q + 1 if q + 1 < size else None) for q in range(size)])

    @classmethod
    def parity(cls, num_modes: int) -> "TernaryTree":
        """A chain of X links.

        Args:
            num_modes: The number of nodes.

        Returns:
            The tree.

        Raises:
            ValueError: ``num_modes`` is not from 1 to 16,384.
        """
        return cls([(q - 1 if q else None, None, None) for q in range(check_num_modes(num_modes))])

    @classmethod
    def bravyi_kitaev(cls, num_modes: int) -> "TernaryTree":
        """The binary tree of X and Z links that gives Nature's ``BravyiKitaevMapper``.

        Args:
            num_modes: The number of nodes.

        Returns:
            The tree.

        Raises:
            ValueError: ``num_modes`` is not from 1 to 16,384.
        """
        children: list[Links] = [()] * check_num_modes(num_modes)

        def build(start: int, stop: int) -> int | None:
            if start == stop:
                return None
            node = start + (1 << (stop - start).bit_length() - 1) - 1
            children[node] = (build(start, node), None, build(node + 1, stop))
            return node

        build(0, num_modes)
        return cls(children)

    @classmethod
    def balanced(cls, num_modes: int) -> "TernaryTree":
        """The shallowest tree, filled level by level from the left.

        Its 2n + 1 legs have the least mean weight of any tree's. The 2n Majoranas leave one leg
        out, and need not: for two modes they weigh 7 in all, and Jordan-Wigner's 6.

        Args:
            num_modes: The number of nodes.

        Returns:
            The tree.

        Raises:
            ValueError: ``num_modes`` is not from 1 to 16,384.
        """
        size = check_num_modes(num_modes)
        return cls(
            [[c if c < size else None for c in range(3 * q + 1, 3 * q + 4)] for q in range(size)]
        )

    @classmethod
    def flushed_right(cls, num_modes: int) -> "TernaryTree":
        """The shallowest tree with its last level filled from the right.

        Its ``inorder_encoding`` is the baseline of the Clifford paper (arXiv:2502.11933, figure 5).

        Args:
            num_modes: The number of nodes.

        Returns:
            The tree.

        Raises:
            ValueError: ``num_modes`` is not from 1 to 16,384.
        """
        size, start, width = check_num_modes(num_modes), 0, 1
        while start + width < size:
            start, width = start + width, 3 * width
        gap = start + width - size  # The places of the last level that stay empty.

        def node_at(place: int) -> int | None:
            if place < start:
                return place
            return place - gap if start + gap <= place < start + width else None

        inner = [[node_at(3 * q + link) for link in (1, 2, 3)] for q in range(start)]
        return cls([*inner, *[[None] * 3] * (size - start)])

    @property
    def num_modes(self) -> int:
        """The number of nodes."""
        return len(self.children)

    def top_down(self) -> list[int]:
        """The nodes in breadth-first order.

        Returns:
            The root, then its children, and so on.
        """
        order = [self.root]
        for node in order:
            order.extend(child for child in self.children[node] if child is not None)
        return order

    def edges(self) -> list[tuple[int, int]]:
        """The (parent, child) pairs.

        Returns:
            One pair for each node but the root.
        """
        return [(q, c) for q, links in enumerate(self.children) for c in links if c is not None]

    def pairing(self) -> list[tuple[Leg, Leg]]:
        """For each node, the (node, link) legs reached by its X or Y link and then Z links only.

        Returns:
            The legs of each node's two Majoranas, before any braid.
        """

        def descend(node: int, link: int) -> Leg:
            while (child := self.children[node][link]) is not None:
                node, link = child, 2
            return node, "XYZ"[link]

        return [(descend(node, 0), descend(node, 1)) for node in range(self.num_modes)]

    def _legs(self) -> dict[Leg, PauliString]:
        """The string of each leg, from left to right."""
        legs: dict[Leg, PauliString] = {}
        stack = [(self.root, link, PauliString()) for link in (2, 1, 0)]
        while stack:
            node, link, above = stack.pop()
            path = above.times(PauliString.single(node, LINK_LETTERS[link]))
            if (child := self.children[node][link]) is None:
                legs[node, "XYZ"[link]] = path
            else:
                stack += [(child, below, path) for below in (2, 1, 0)]
        return legs

    def inorder_encoding(self) -> Encoding:
        """The Majoranas on the legs from left to right, as in arXiv:2502.11933.

        It ignores ``modes`` and ``braided``, and in general does not preserve Fock states.

        Returns:
            The table, for ``TableMapper``. The last leg is left out.

        Examples:
            >>> TernaryTree.flushed_right(2).inorder_encoding().labels()
            ['IX', 'IY', 'XZ', 'YZ']
        """
        return Encoding.from_strings(list(self._legs().values())[:-1])

    def encoding(self, *, real: bool = False) -> Encoding:
        """The Majorana strings, on the legs that ``pairing`` gives.

        Args:
            real: Set the braids so that each a(j) is a real matrix.

        Returns:
            The table, which preserves Fock states.
        """
        legs = self._legs()
        strings = [PauliString()] * (2 * self.num_modes)
        for node, (x_leg, y_leg) in enumerate(self.pairing()):
            even, odd = legs[x_leg], legs[y_leg]
            if even.phase % 2 if real else node in self.braided:
                even, odd = odd, even.turned(2)
            strings[2 * self.modes[node] : 2 * self.modes[node] + 2] = even, odd
        return Encoding.from_strings(strings)


def _find_root(children: Sequence[Links]) -> int:
    orphans = set(range(len(children)))
    for node, links in enumerate(children):
        if len(links) != 3:
            raise ValueError(f"node {node} has {len(links)} links, but needs three: X, Y and Z.")
        for child in links:
            if child is not None and child not in orphans:
                raise ValueError(f"node {node} links to {child}: no node, or one with two parents.")
            orphans -= {child}
    if len(orphans) != 1:
        raise ValueError(f"a tree has one root, but {len(orphans)} nodes have no parent.")
    return orphans.pop()

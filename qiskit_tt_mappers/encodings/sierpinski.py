"""The Sierpinski tree and its pruning (arXiv:2409.04348, section 5)."""

from qiskit_tt_mappers.algebra import bits
from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.majoranas import check_num_modes
from qiskit_tt_mappers.encodings.linear import Forest, forest_matrix


def sierpinski_matrix(num_modes: int, *, prune: bool = True) -> Array:
    """The matrix G of the Sierpinski encoding."""
    parents = _unpruned(check_num_modes(num_modes))
    return forest_matrix(_pruned(parents) if prune else parents)


def _unpruned(num_modes: int) -> Forest:
    """In every block of 3^k nodes, the middle one is the parent of the outer thirds' middles."""
    parents: Forest = [None] * num_modes
    third = 1
    while third < num_modes:
        for centre in range(third + third // 2, num_modes, 3 * third):
            parents[centre - third] = centre
            if centre + third < num_modes:
                parents[centre + third] = centre
        third *= 3
    return parents


def _pruned(forest: Forest) -> Forest:
    """Deletes edges one at a time for as long as that lowers the total weight.

    The weight is summed by qubit, over the 2n Majoranas and their product. Qubit q has X in the
    strings of the modes of its subtree, and Z in the strings that lie between q and its parent.
    So deleting an edge changes only the child's count and its ancestors'.
    """
    parents = list(forest)
    size = len(parents)
    subtree = bits.to_ints(bits.pack(forest_matrix(parents).repeat(2, axis=1)))

    def weight(qubit: int, members: int, parent: int | None) -> int:
        end = 2 * size + 1 if parent is None else 2 * parent + 1
        return (members | ((1 << end) - 1) ^ ((1 << 2 * qubit + 1) - 1)).bit_count()

    improved = True
    while improved:
        improved = False
        for child in range(size):
            ancestors, node = [], parents[child]
            while node is not None:
                ancestors.append(node)
                node = parents[node]
            own = subtree[child]
            change = weight(child, own, None) - weight(child, own, parents[child])
            for q in ancestors:
                change += weight(q, subtree[q] ^ own, parents[q]) - weight(
                    q, subtree[q], parents[q]
                )
            if change < 0:
                parents[child], improved = None, True
                for q in ancestors:
                    subtree[q] ^= own
    return parents

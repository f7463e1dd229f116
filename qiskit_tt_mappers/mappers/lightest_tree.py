"""The best that any ternary tree can do for a small operator."""

from qiskit_tt_mappers.algebra.majoranas import Operator, count_modes, expand
from qiskit_tt_mappers.annealing.all_trees import lightest_tree
from qiskit_tt_mappers.mappers.encoding import TableMapper


def lightest_tree_mapper(operator: Operator) -> TableMapper:
    """The least total Pauli weight over all trees and all orders of their legs (arXiv:2502.11933).

    The search is exhaustive, so a mapping that is lighter still is not a ternary tree.

    Args:
        operator: A ``FermionicOp`` or ``MajoranaOp`` of up to 8 modes and 2,048 Pauli strings.

    Returns:
        The mapper of one such tree. It need not preserve Fock states.

    Raises:
        ValueError: The operator is beyond those limits.

    Examples:
        >>> from qiskit_nature.second_q.operators import FermionicOp
        >>> exchange = FermionicOp({"+_0 +_1 -_2 -_3": 1, "+_3 +_2 -_1 -_0": 1})
        >>> paulis = lightest_tree_mapper(exchange).map(exchange).paulis
        >>> int((paulis.x | paulis.z).sum())
        20
    """
    size = count_modes(operator)
    return TableMapper(lightest_tree(expand([operator], size).masks, size))

"""The reference state that Nature's ``HartreeFock`` and ``get_tapered_mapper`` ask for.

Nature has no hook for it. It maps the product of the occupied creation operators, and takes the X
part of the first string for the state's bits. No one result can serve both that reader and every
other use of the operator:

- The product has 2^electrons strings. A lazy result would not help, as a ``TaperedQubitMapper``
  goes through them all, by the same calls as when it tapers an operator in earnest.
- The X part is the state only if the vacuum is |0…0⟩. A leading string of weight 0 could carry the
  bits, but tapering drops it.
- Where the state is no bit string, the request must be refused and the operator must not be.

So Nature's request is told by something that it carries: its coefficient is the very object that
Nature's code holds, and no other operator has that. It stays with the operator through wrappers
and threads, whatever any function is called. All else is mapped exactly. If that was a request
too, its bits are right where the mapping preserves Fock states, a warning is given where it does
not, and a product that is too long is refused. Should a release of Nature or Python take the mark
away, the warning is given for every mapping, since tapering can cancel the exact product.
"""

import warnings
from functools import cache
from typing import Any

from qiskit.quantum_info import SparsePauliOp
from qiskit_nature.second_q.circuit.library import HartreeFock
from qiskit_nature.second_q.mappers import QubitMapper
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers.algebra.bits import mask_of
from qiskit_tt_mappers.algebra.majoranas import Operator
from qiskit_tt_mappers.algebra.paulis import as_operator
from qiskit_tt_mappers.algebra.strings import PauliString


class _Listener(QubitMapper):
    """Keeps the coefficient of what it is asked to map."""

    coefficient: Any = None

    def _map_single(self, second_q_op: Any, *, register_length: int | None = None) -> SparsePauliOp:
        (self.coefficient,) = second_q_op.values()
        return SparsePauliOp("II")


@cache
def _natures_coefficient() -> object:
    """The coefficient of Nature's requests, or None if other operators could have it too."""
    first, second = _Listener(), _Listener()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        HartreeFock(1, (1, 0), first)
        HartreeFock(1, (0, 1), second)
    # Some builds of Python keep one object for all equal constants, and so for ours as well.
    is_shared = any(first.coefficient is one for one in (1, 1.0, 1 + 0j))
    return None if is_shared or first.coefficient is not second.coefficient else first.coefficient


def reference_answer(operator: Operator, code: Any) -> SparsePauliOp | None:
    """Answers Nature's request for a reference state.

    Args:
        operator: What a mapper was asked to map.
        code: The mapper's encoding or lattice code.

    Returns:
        The one X string that makes the state, or None if the operator is to be mapped in full.

    Raises:
        ValueError: Nature asks for a state that is not one bit string under this mapping.
    """
    if not isinstance(operator, FermionicOp) or len(operator) != 1:
        return None
    ((label, coefficient),) = operator.items()
    if "-" in label or coefficient != 1:
        return None
    if coefficient is not _natures_coefficient():
        if _natures_coefficient() is None or (label and code.bit_string([]) != []):
            warnings.warn(
                "the image of these creation operators is exact, but its X part may not be the "
                "state that they fill, as HartreeFock assumes. For that state, use mapper.prepare.",
                stacklevel=5,
            )
        return None
    flips = code.bit_string([mode for _, mode in next(operator.terms())[0]])
    if flips is None:
        raise ValueError(
            "Nature's HartreeFock and get_tapered_mapper need an occupation state to be one bit "
            "string, and under this mapping it is not. Use mapper.prepare(occupied, num_modes)."
        )
    return as_operator(PauliString(x=mask_of(flips)), code.num_qubits)

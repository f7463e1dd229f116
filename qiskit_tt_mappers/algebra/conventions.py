"""What a state's modes stand for: the order of the spins, and which orbitals they are.

An operator is only a list of coefficients, so one that is written in another spin order or in
other orbitals than a state gives a wrong value and no error. A state therefore carries its
``Conventions``, and each operator is checked against them.
"""

import copy
from dataclasses import dataclass
from operator import index
from typing import Any, NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra import bits
from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.foreign import SpinOrbitalOp
from qiskit_tt_mappers.algebra.hermitian import needs_i
from qiskit_tt_mappers.algebra.majoranas import Operator, check_operator, expand
from qiskit_tt_mappers.documents import Document

TWO_SPIN_ORDERS = ("blocked", "interleaved")
"""Blocked has all alpha modes first. Interleaved has mode 2·orbital + spin."""

_MATCH = 1e-6
"""Weights that agree to this share of their size are the same. A larger share also recognises an
operator that was rounded, and takes more changes of orbitals for none."""


class OldOperator(NamedTuple):
    """A few weights by which an operator is recognised, before and after a change of orbitals.

    Attributes:
        name: What messages call the operator.
        masks: Hermitian Majorana monomials. Bit k is Majorana k.
        old: The weight of each monomial in the orbitals that were given.
        new: Its weight in the state's orbitals.
    """

    name: str
    masks: tuple[int, ...]
    old: tuple[float, ...]
    new: tuple[float, ...]

    def is_old(self, weights: dict[int, complex]) -> bool:
        """Whether an operator with these weights is this one in the old orbitals, in any units.

        Args:
            weights: The weight of each Hermitian monomial, by its mask.

        Returns:
            False also if the change of orbitals left these weights as they were.
        """
        found = np.array([weights.get(mask, 0.0) for mask in self.masks], complex)
        return _is_multiple(found, np.array(self.old)) and not _is_multiple(
            found, np.array(self.new)
        )


def _is_multiple(found: Array, known: Array) -> bool:
    if not found.any() or not known.any():
        return False
    factor = (known @ found) / (known @ known)
    return bool(np.linalg.norm(found - factor * known) <= _MATCH * np.linalg.norm(found))


@dataclass(frozen=True)
class Conventions:
    """What is known of a state's modes. The default knows nothing, and accepts every operator.

    Attributes:
        spin_order: ``"blocked"``, ``"interleaved"``, or None if it is unknown or there is no spin.
        old_operators: The molecule's operators in the orbitals from before ``compile_molecule``.
    """

    spin_order: str | None = None
    old_operators: tuple[OldOperator, ...] = ()

    def __post_init__(self) -> None:
        if self.spin_order is not None:
            _check_spin_order(self.spin_order)

    def check(self, operator: Any, num_modes: int) -> None:
        """Refuses an operator that is known not to belong with the state.

        Args:
            operator: A fermionic operator, as the user gave it.
            num_modes: The state's number of modes.

        Raises:
            TypeError: It is not a fermionic operator.
            ValueError: It has the other spin order, or is in the orbitals from before
                ``compile_molecule`` changed them.
        """
        if self == Conventions():
            return
        operator = check_operator(operator)
        own_order = spin_order_of(operator)
        if own_order and self.spin_order and own_order != self.spin_order:
            raise ValueError(
                f"the operator's spins are {own_order}, but the state's are {self.spin_order}. "
                f"Convert it with as_fermionic_op(op, num_modes={num_modes}, "
                f'spin_order="{self.spin_order}").'
            )
        if self.old_operators:
            self.check_weights(_numeric_weights(operator, num_modes))

    def check_weights(self, weights: dict[int, complex]) -> None:
        """Refuses an operator in the old orbitals, given as the weights of its monomials.

        Args:
            weights: The weight of each Hermitian monomial, by its mask.

        Raises:
            ValueError: They are those of one of the ``old_operators``.
        """
        for old in self.old_operators:
            if old.is_old(weights):
                raise ValueError(
                    f"this is the molecule's {old.name} in the orbitals that compile_molecule was "
                    "given, but the circuit uses other orbitals. Use the problem that "
                    "compile_molecule returned, as result.problem."
                )

    def to_dict(self) -> Document:
        """Plain data, for a saved file.

        Returns:
            What ``from_dict`` takes.
        """
        old_operators = [
            {
                "name": old.name,
                "monomials": [list(bits.ones(mask)) for mask in old.masks],
                "old": list(old.old),
                "new": list(old.new),
            }
            for old in self.old_operators
        ]
        return {"spin_order": self.spin_order, "old_operators": old_operators}

    @classmethod
    def from_dict(cls, document: Document) -> "Conventions":
        """The conventions that ``to_dict`` described.

        Args:
            document: The plain data.

        Returns:
            The conventions.

        Raises:
            ValueError: The data are damaged.
        """
        old_operators = tuple(map(_restore_operator, document["old_operators"]))
        return cls(spin_order=document["spin_order"], old_operators=old_operators)


def _restore_operator(entry: Document) -> OldOperator:
    monomials = [[index(majorana) for majorana in row] for row in entry["monomials"]]
    if any(not 0 <= majorana < 1 << 15 for row in monomials for majorana in row):
        raise ValueError("a monomial of its old operators is out of range.")
    if not len(monomials) == len(entry["old"]) == len(entry["new"]):
        raise ValueError("its old operators do not have one weight for each monomial.")
    return OldOperator(
        name=str(entry["name"]),
        masks=tuple(map(bits.mask_of, monomials)),
        old=tuple(map(float, entry["old"])),
        new=tuple(map(float, entry["new"])),
    )


def _numeric_weights(operator: Operator, num_modes: int) -> dict[int, complex]:
    """The weight of each Hermitian monomial. A symbolic operator has none to recognise it by."""
    monomials = expand([operator], num_modes)
    if monomials.coefficients.dtype == object:
        return {}
    rows = zip(bits.to_ints(monomials.masks), monomials.coefficients.tolist(), strict=True)
    return {mask: -1j * value if needs_i(mask) else value for mask, value in rows}


def _check_spin_order(order: Any) -> None:
    if order not in TWO_SPIN_ORDERS:
        raise ValueError(f"the spin order must be one of {TWO_SPIN_ORDERS}, not {order!r}.")


def spin_order_of(operator: Any) -> str | None:
    """The spin order that an operator is known to have.

    Args:
        operator: Any fermionic operator. Arithmetic on an operator loses its mark.

    Returns:
        ``"blocked"`` for ffsim's, ``"interleaved"`` for Nature's ``FermiHubbardModel``, the mark
        of ``with_spin_order``, or else None.

    Raises:
        TypeError: It is not a fermionic operator.
    """
    operator = check_operator(operator)
    if isinstance(operator, SpinOrbitalOp):
        return "blocked"
    return getattr(operator, "spin_order", None)


def with_spin_order(operator: Operator, order: str) -> Operator:
    """A copy of an operator that is marked as having a spin order. No mode moves.

    Args:
        operator: A ``FermionicOp`` or a ``MajoranaOp``.
        order: ``"blocked"`` or ``"interleaved"``.

    Returns:
        The marked copy.

    Raises:
        ValueError: There is no such order.
    """
    _check_spin_order(order)
    marked = copy.copy(operator)
    marked.spin_order = order
    return marked

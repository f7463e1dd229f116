"""Other libraries' operators, on a chosen number of modes and in a chosen order of spins."""

from typing import Any

from qiskit_tt_mappers.algebra.conventions import spin_order_of, with_spin_order
from qiskit_tt_mappers.algebra.foreign import (
    SPIN_ORDERS,
    SpinOrbitalOp,
    library_of,
    place_spins,
    relabelled,
)
from qiskit_tt_mappers.algebra.majoranas import (
    Operator,
    check_num_modes,
    check_operator,
    count_modes,
)


def as_fermionic_op(
    operator: Any, *, num_modes: int | None = None, spin_order: str | None = None
) -> Operator:
    """An operator of ffsim, OpenFermion or qiskit-fermions, as Nature's.

    Every function that takes an operator does this itself. Call it to change the order of spins,
    to fix the number of modes, or to use Nature's own tools.

    Args:
        operator: The operator, which is not changed. Nature's own are accepted too, and so is
            its ``FermiHubbardModel``.
        num_modes: By default the operator's own, or the fewest that hold it.
        spin_order: ``"blocked"`` puts all alpha orbitals first, as for molecules, and is ffsim's
            default. ``"interleaved"`` is 2·orbital + spin, as for lattices, and is OpenFermion's.
            ``"spinless"`` reads ffsim's alpha orbitals as the only modes.

    Returns:
        A ``FermionicOp``, or a ``MajoranaOp`` for operators of Majoranas, edges or transfers.

    Raises:
        TypeError: It is not a fermionic operator.
        ValueError: The modes do not hold it, a coefficient is not a number, or the order is
            unknown or cannot apply.
    """
    if spin_order is not None and spin_order not in SPIN_ORDERS:
        raise ValueError(f"spin_order must be one of {SPIN_ORDERS}, not {spin_order!r}.")
    converted = check_operator(operator)
    size = None if num_modes is None else check_num_modes(num_modes)
    if isinstance(converted, SpinOrbitalOp):
        order = spin_order or "blocked"
        fewest = count_modes(converted) // 2 if order == "spinless" else count_modes(converted)
        placed = place_spins(converted, size or fewest, order)
        return placed if order == "spinless" else with_spin_order(placed, order)
    if spin_order is None or spin_order == "spinless":
        kept = relabelled(converted, lambda mode: mode, _width(converted, size))
        own_order = spin_order_of(converted)
        if own_order and spin_order is None and count_modes(kept) == count_modes(converted):
            return with_spin_order(kept, own_order)
        return kept
    own_order = "interleaved" if library_of(operator) == "openfermion" else spin_order_of(converted)
    if own_order is None:
        raise ValueError(
            f"this {type(operator).__name__} does not say which modes have which spin, so it "
            "cannot be put in a spin_order."
        )
    return _reordered(converted, own_order, spin_order, size)


def _width(operator: Operator, size: int | None) -> int:
    """The modes that were asked for, or else the operator's own."""
    own = count_modes(operator)
    if size is not None and size < own:
        raise ValueError(f"the operator has {own} modes, but only {size} were asked for.")
    return size or own


def _reordered(operator: Operator, old: str, new: str, size: int | None) -> Operator:
    """The operator with its spins taken from one order to the other."""
    own_orbitals = (count_modes(operator) + 1) // 2
    width = _width(operator, size or 2 * own_orbitals)
    if width % 2 and new == "blocked":
        raise ValueError(f"two spins need an even number of modes, not {width}.")

    def place(mode: int) -> int:
        if old == "blocked":
            spin, orbital = divmod(mode, own_orbitals)
        else:
            orbital, spin = divmod(mode, 2)
        return spin * (width // 2) + orbital if new == "blocked" else 2 * orbital + spin

    return with_spin_order(relabelled(operator, place, width), new)

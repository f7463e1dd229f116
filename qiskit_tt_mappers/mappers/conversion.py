"""Other libraries' operators, on a chosen number of modes and in a chosen order of spins."""

from typing import Any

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
        operator: The operator, which is not changed. Nature's own are accepted too.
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
    own, size = count_modes(converted), None if num_modes is None else check_num_modes(num_modes)
    if isinstance(converted, SpinOrbitalOp):
        size = size or own // (1 + (spin_order == "spinless"))
        return place_spins(converted, size, spin_order or "blocked")
    if spin_order not in (None, "spinless") and library_of(operator) != "openfermion":
        raise ValueError(
            f"this {type(operator).__name__} does not say which modes have which spin, so it "
            "cannot be put in a spin_order."
        )
    size = size or own + (own % 2 and spin_order in ("blocked", "interleaved"))
    if size < own:
        raise ValueError(f"the operator has {own} modes, but only {size} were asked for.")
    if spin_order != "blocked":
        return relabelled(converted, lambda mode: mode, size)
    if size % 2:
        raise ValueError(f"two spins need an even number of modes, not {size}.")
    return relabelled(converted, lambda mode: mode % 2 * (size // 2) + mode // 2, size)

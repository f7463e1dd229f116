"""The circuits that are sampled, and whether they belong with the problem."""

from collections.abc import Sequence
from typing import Any

from qiskit_tt_mappers.algebra.bits import mask_of
from qiskit_tt_mappers.algebra.conventions import TWO_SPIN_ORDERS
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_mappers.chemistry.old_orbitals import check_orbitals
from qiskit_tt_workflows.molecules.result import CompiledMolecule
from transpiler_passes import CompiledAnsatz


def as_circuits(compiled: Any) -> list[CompiledAnsatz]:
    """One compiled circuit or several as a list. It is empty for None."""
    if compiled is None:
        return []
    is_several = isinstance(compiled, Sequence) and not isinstance(compiled, CompiledMolecule | str)
    given = list(compiled) if is_several else [compiled]
    if not given:
        raise ValueError("the list of compiled circuits is empty.")
    circuits = [entry.compiled if isinstance(entry, CompiledMolecule) else entry for entry in given]
    for circuit in circuits:
        if not isinstance(circuit, CompiledAnsatz):
            raise TypeError(
                f"expected a CompiledAnsatz, not {type(circuit).__name__}. Compile a circuit with "
                "compile_circuit, or run it yourself and pass its occupations as samples=."
            )
    return circuits


def check_spin_order(order: Any) -> None:
    """Refuses a ``spin_order`` argument that names no order."""
    if order is not None and order not in TWO_SPIN_ORDERS:
        raise ValueError(f"spin_order must be one of {TWO_SPIN_ORDERS}, not {order!r}.")


def spin_order_for(circuit: CompiledAnsatz, asked: str | None) -> str:
    """The order of a circuit's modes: its own, or else the one that was asked for, or blocked."""
    own = circuit.conventions.spin_order
    if own and asked and own != asked:
        raise ValueError(f"spin_order is {asked!r}, but the circuit's spins are {own}.")
    if own or asked:
        return own or asked or ""
    if not _keeps_spins(circuit, "blocked") and _keeps_spins(circuit, "interleaved"):
        raise ValueError(
            "the circuit moves electrons between the two halves of its modes, but never between "
            'even and odd ones. If its mode is 2·orbital + spin, pass spin_order="interleaved". '
            'If its alpha orbitals come first, pass spin_order="blocked".'
        )
    return "blocked"


def electrons_of(circuit: CompiledAnsatz, order: str) -> tuple[int, int] | None:
    """The numbers of alpha and beta electrons, or None if the circuit may change them."""
    if not _keeps_spins(circuit, order):
        return None
    alpha_modes = _alpha_modes(circuit.ansatz.num_modes, order)
    alpha = sum(mode in alpha_modes for mode in circuit.ansatz.occupied)
    return alpha, len(circuit.ansatz.occupied) - alpha


def check_match(circuit: CompiledAnsatz, order: str, integrals: Integrals) -> None:
    """Refuses a circuit whose modes, electrons or orbitals are not the problem's."""
    num_modes = circuit.ansatz.num_modes
    electrons = electrons_of(circuit, order)
    if num_modes != 2 * integrals.num_orbitals or electrons not in (None, integrals.particles):
        held = "" if electrons is None else f" and {electrons} alpha and beta electrons"
        raise ValueError(
            f"the ansatz has {num_modes} modes{held}, but the problem has "
            f"{2 * integrals.num_orbitals} and {integrals.particles}. Pass the problem that it was "
            "made for."
        )
    check_orbitals(circuit.conventions, integrals)


def _alpha_modes(num_modes: int, order: str) -> range:
    return range(num_modes // 2) if order == "blocked" else range(0, num_modes, 2)


def _keeps_spins(circuit: CompiledAnsatz, order: str) -> bool:
    """Whether no term takes an electron from one spin to the other, as far as parity shows."""
    alpha_modes = _alpha_modes(circuit.ansatz.num_modes, order)
    alpha_majoranas = mask_of(2 * mode + k for mode in alpha_modes for k in (0, 1))
    return all(
        (term.mask & alpha_majoranas).bit_count() % 2 == 0
        for terms in circuit.ansatz.terms
        for term in terms
    )

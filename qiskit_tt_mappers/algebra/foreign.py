"""The operators of ffsim, OpenFermion and qiskit-fermions, and Nature's models, as Nature's.

A library is looked up among the modules that are already loaded, so none is ever imported here.
"""

import re
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from qiskit_nature.second_q.operators import FermionicOp, MajoranaOp

SPIN_ORDERS = ("blocked", "interleaved", "spinless")

_Terms = Iterable[tuple[Iterable[tuple[Any, int]], Any]]


class SpinOrbitalOp(FermionicOp):
    """An ffsim operator, whose beta orbitals start halfway through whatever modes it is used on.

    Until those are known, it has the fewest orbitals that hold it.
    """


def from_library(operator: Any) -> FermionicOp | MajoranaOp | None:
    """Another library's operator on the fewest modes that hold it.

    Args:
        operator: Any object. It is not changed.

    Returns:
        The operator, or None if it is no fermionic operator of a known library.

    Raises:
        ValueError: A coefficient is not a number.
    """
    models = sys.modules.get("qiskit_nature.second_q.hamiltonians")
    if models is not None and isinstance(operator, models.FermiHubbardModel):
        hamiltonian = operator.second_q_op()
        hamiltonian.spin_order = "interleaved"  # The mark that conventions.spin_order_of reads.
        return hamiltonian
    if models is not None and isinstance(operator, models.QuadraticHamiltonian):
        return operator.second_q_op()
    readers = {"ffsim": _ffsim, "openfermion": _openfermion, "qiskit_fermions": _qiskit_fermions}
    reader = readers.get(library_of(operator) or "")
    return None if reader is None else reader(operator)


def library_of(operator: Any) -> str | None:
    """The package that an object's class, or one of its bases, comes from.

    Args:
        operator: Any object.

    Returns:
        ``"ffsim"``, ``"openfermion"``, ``"qiskit_fermions"`` or None.
    """
    if isinstance(operator, getattr(sys.modules.get("ffsim"), "FermionOperator", ())):
        return "ffsim"  # This compiled class may not name its module.
    packages = (kind.__module__.partition(".")[0] for kind in type(operator).__mro__)
    return next((p for p in packages if p in ("ffsim", "openfermion", "qiskit_fermions")), None)


def place_spins(operator: SpinOrbitalOp, num_modes: int, spin_order: str) -> FermionicOp:
    """An ffsim operator on a given number of modes.

    Args:
        operator: The operator.
        num_modes: The modes of both spins together.
        spin_order: One of ``SPIN_ORDERS``.

    Returns:
        A plain ``FermionicOp``.

    Raises:
        ValueError: The modes do not hold its orbitals, or it has a spin that they lack.
    """
    own = operator.register_length // 2
    if spin_order == "spinless":
        if any(mode >= own for term, _ in operator.terms() for _, mode in term):
            raise ValueError("the ffsim operator acts on beta orbitals, so it is not spinless.")
        if own > num_modes:
            raise ValueError(f"the ffsim operator has {own} orbitals, but only {num_modes} fit.")
        return FermionicOp(dict(operator), num_modes, validate=False)
    if num_modes % 2 or 2 * own > num_modes:
        raise ValueError(
            f"the ffsim operator has {own} orbitals of two spins each, which do not fit "
            f'{num_modes} modes. If it has no spin, use as_fermionic_op(op, spin_order="spinless").'
        )
    spin, orbital = (1, 2) if spin_order == "interleaved" else (num_modes // 2, 1)
    return relabelled(operator, lambda m: m // own * spin + m % own * orbital, num_modes)


def relabelled(operator: Any, place: Callable[[int], int], num_modes: int) -> Any:
    """The operator with each mode renamed.

    Args:
        operator: A ``FermionicOp`` or a ``MajoranaOp``.
        place: The new index of a mode. No two modes may get the same.
        num_modes: The new number of modes.

    Returns:
        A plain operator of the same kind.
    """
    kind, step = (MajoranaOp, 2) if isinstance(operator, MajoranaOp) else (FermionicOp, 1)
    names = {
        str(k): str(place(k // step) * step + k % step) for k in range(operator.register_length)
    }
    data = {re.sub(r"\d+", lambda k: names[k[0]], label): c for label, c in operator.items()}
    return kind(data, step * num_modes, copy=False, validate=False)


def _ffsim(operator: Any) -> FermionicOp | None:
    ffsim, size = sys.modules["ffsim"], getattr(operator, "norb", 1)
    is_spinless = isinstance(operator, getattr(ffsim, "MolecularHamiltonianSpinless", ()))
    if not isinstance(operator, ffsim.FermionOperator):
        if not hasattr(operator, "_fermion_operator_"):
            return None
        operator = ffsim.fermion_operator(operator)
    size = max([size, *(orbital + 1 for term in operator for _, _, orbital in term)])
    # Its terms come in an order that changes from run to run.
    terms = sorted(
        (tuple((action, orbital + size * spin) for action, spin, orbital in term), value)
        for term, value in operator.items()
    )
    return _ladders(terms, size) if is_spinless else _ladders(terms, 2 * size, SpinOrbitalOp)


def _openfermion(operator: Any) -> FermionicOp | MajoranaOp | None:
    kinds = sys.modules["openfermion"]
    if isinstance(operator, kinds.FermionOperator):
        return _ladders(([(a, mode) for mode, a in t], c) for t, c in operator.terms.items())
    if isinstance(operator, kinds.MajoranaOperator):
        return _majoranas(operator.terms.items())
    # OpenFermion's own conversion of these drops coefficients below 1e-8.
    if isinstance(operator, kinds.DiagonalCoulombHamiltonian):
        terms = [((), operator.constant), *_entries((1, 0), operator.one_body)]
        for ((_, p), (_, q)), value in _entries((1, 0), operator.two_body):
            terms.append((((1, p), (0, p), (1, q), (0, q)), value))
        return _ladders(terms, len(operator.one_body))
    if isinstance(operator, kinds.PolynomialTensor) and not isinstance(
        operator, kinds.InteractionRDM
    ):
        tensors = operator.n_body_tensors
        size = max((len(tensor) for key, tensor in tensors.items() if key), default=1)
        return _ladders((term for item in tensors.items() for term in _entries(*item)), size)
    return None


def _qiskit_fermions(operator: Any) -> FermionicOp | MajoranaOp | None:
    kinds = sys.modules["qiskit_fermions.operators"]
    if isinstance(operator, kinds.FermionOperator):
        return _ladders(sorted(operator.iter_terms(), key=_by_factors))
    if hasattr(operator, "_majorana_operator_"):
        operator = operator._majorana_operator_()
    if isinstance(operator, kinds.MajoranaOperator):
        return _majoranas(sorted(operator.iter_terms(), key=_by_factors))
    return None


def _by_factors(term: tuple[Any, complex]) -> tuple[Any, float, float]:
    return list(term[0]), term[1].real, term[1].imag


def _entries(actions: tuple[int, ...], tensor: Any) -> Iterator[tuple[Any, Any]]:
    tensor = np.asarray(tensor)
    for modes in np.argwhere(tensor).tolist():
        yield tuple(zip(actions, modes, strict=True)), tensor[tuple(modes)]


def _ladders(terms: _Terms, size: int = 1, kind: type[FermionicOp] = FermionicOp) -> FermionicOp:
    """Terms whose factors are (whether it creates, mode), from left to right."""
    data: dict[str, complex] = {}
    for factors, value in terms:
        label = " ".join(f"{'+' if creates else '-'}_{mode}" for creates, mode in factors)
        data[label] = data.get(label, 0) + _number(value, label)
        size = max([size, *(mode + 1 for _, mode in factors)])
    return kind(data, size, copy=False, validate=False)


def _majoranas(terms: Iterable[tuple[Iterable[int], Any]]) -> MajoranaOp:
    """Both libraries number and sign their Majoranas as Nature does."""
    data: dict[str, complex] = {}
    size = 1
    for factors, value in terms:
        label = " ".join(f"_{index}" for index in factors)
        data[label] = data.get(label, 0) + _number(value, label)
        size = max([size, *(index // 2 + 1 for index in factors)])
    return MajoranaOp(data, 2 * size, copy=False, validate=False)


def _number(value: Any, label: str) -> complex:
    try:
        return complex(value)
    except TypeError:
        raise ValueError(
            f"the coefficient of {label!r} is {value}, not a number. Substitute its symbols, or "
            "use a FermionicOp with Qiskit parameters."
        ) from None

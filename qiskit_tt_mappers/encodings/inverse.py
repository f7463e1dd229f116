"""The way back: Pauli strings as Majorana monomials, and those as ladder operators."""

from collections.abc import Sequence
from itertools import product as choices
from typing import Any

import numpy as np
from qiskit.circuit import ParameterExpression
from qiskit.quantum_info import SparsePauliOp
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers.algebra import bits
from qiskit_tt_mappers.algebra.gf2 import Span
from qiskit_tt_mappers.algebra.hermitian import linear_parts
from qiskit_tt_mappers.algebra.majoranas import MAX_EXPANSION, ROUNDING
from qiskit_tt_mappers.algebra.strings import PauliString, product
from qiskit_tt_mappers.encodings.compact.code import CompactCode


def preimages(code: Any, operator: SparsePauliOp) -> dict[int, Any]:
    """The coefficient of each monomial, by its mask, in the operator that maps to this one.

    Stabilizers count as 1. In the even sector a monomial equals its complement within a spin, and
    the shorter of the two is returned.
    """
    size, width = 2 * code.num_modes, code.num_qubits
    stabilizers, sectors, generators = [], [], [1 << k for k in range(size)]
    if isinstance(code, CompactCode):
        stabilizers = code.stabilizers
        if not code.corners:
            spins = [
                [k for k in range(size) if k // 2 % code.spins == s] for s in range(code.spins)
            ]
            generators = [1 << spin[0] | 1 << k for spin in spins for k in spin[1:]]
            sectors = [bits.mask_of(spin) for spin in spins] if code.spare < 0 else []

    def vector(string: PauliString) -> int:
        return string.x << width | string.z

    def images(masks: Sequence[int]) -> list[PauliString]:
        return code.images(bits.from_ints(masks, size)).strings()

    span = Span()
    checks = [string for string in stabilizers if span.add(vector(string))]
    pairs = zip(generators, images(generators), strict=True)
    generators = [mask for mask, string in pairs if span.add(vector(string))]
    rows = (bits.to_ints(bits.pack(part)) for part in (operator.paulis.x, operator.paulis.z))
    terms = zip(*rows, operator.coeffs.tolist(), strict=True)
    given = [(PauliString(x, z).unsigned(), value) for x, z, value in terms if value != 0]
    masks = []
    for string, _ in given:
        if vector(string) not in span:
            letters = " ".join(f"{'IXZY'[letter]}{qubit}" for qubit, letter in string.letters())
            raise ValueError(
                f"the term {letters} is no fermionic operator under this mapping: it leaves the "
                "code space, or acts on the code's spare logical qubit."
            )
        mask = 0
        for k in bits.ones(span.coordinates(vector(string)) >> len(checks)):
            mask ^= generators[k]
        for sector in sectors:
            mask = min(mask, mask ^ sector, key=lambda m: (m.bit_count(), m))
        masks.append(mask)
    sums = _Sums()
    for (string, value), mask, image in zip(given, masks, images(masks), strict=True):
        rest = span.coordinates(vector(string) ^ vector(image))
        known = image.times(product(checks[k] for k in bits.ones(rest)))
        sums.add(mask, value * (1, 1j, -1, -1j)[(string.phase - known.phase) % 4])
    return sums.result()


def ladder_operator(monomials: dict[int, Any], num_modes: int) -> FermionicOp:
    """Monomials as a ``FermionicOp``, with the modes of a term rising and a† before a on each."""
    modes = {mask: sorted({k // 2 for k in bits.ones(mask)}) for mask in monomials}
    if sum(1 << len(entry) for entry in modes.values()) > 1 << MAX_EXPANSION:
        raise ValueError(
            f"the result needs more than 2^{MAX_EXPANSION} products of ladder operators, as a term "
            f"acts on {max(map(len, modes.values()))} modes. Pass majoranas=True."
        )
    sums = _Sums()
    for mask, value in monomials.items():
        for factors in choices(*(_on_mode(mask >> 2 * j & 3, j) for j in modes[mask])):
            label = " ".join(text for text, _ in factors if text)
            sums.add(label, value * complex(np.prod([weight for _, weight in factors])))
    return FermionicOp(sums.result(), num_modes, copy=False, validate=False)


def _on_mode(present: int, j: int) -> list[tuple[str, complex]]:
    """γ(2j), γ(2j+1) or their product, which is i(1 − 2n)."""
    if present == 3:
        return [("", 1j), (f"+_{j} -_{j}", -2j)]
    return [(f"+_{j}", 1), (f"-_{j}", 1)] if present == 1 else [(f"+_{j}", 1j), (f"-_{j}", -1j)]


class _Sums:
    """Sums by key, without those that cancel to rounding error."""

    def __init__(self) -> None:
        self._values: dict[Any, Any] = {}
        self._scales: dict[Any, float] = {}

    def add(self, key: Any, value: Any) -> None:
        self._values[key] = self._values.get(key, 0) + value
        if not isinstance(value, ParameterExpression):
            self._scales[key] = self._scales.get(key, 0) + abs(value)

    def result(self) -> dict[Any, Any]:
        return {key: value for key, value in self._values.items() if not self._cancels(key, value)}

    def _cancels(self, key: Any, value: Any) -> bool:
        if not isinstance(value, ParameterExpression):
            return abs(value) <= ROUNDING * self._scales[key]
        constant, slopes = linear_parts(value) or (1, {})
        return not any([constant, *slopes.values()])

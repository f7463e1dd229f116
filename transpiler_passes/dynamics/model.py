"""A Hamiltonian as a graph: fields on modes, terms on pairs of modes, and the rest."""

import cmath
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import starmap
from typing import Any, NamedTuple

from qiskit.circuit import ParameterExpression

from qiskit_tt_mappers.algebra.bits import ones
from qiskit_tt_mappers.algebra.hermitian import (
    Term,
    commuting_groups,
    flipped_modes,
    is_imaginary,
    linear_parts,
)
from qiskit_tt_mappers.ansatz.units import in_unit, multiply, weight_unit
from qiskit_tt_mappers.devices.graph import Edge
from transpiler_passes.steps.stretches import FIXED, Factor

_ROUNDING = 1e-14
"""A pairing or hopping amplitude this far below the other is rounding error."""


class Pair(NamedTuple):
    """All the terms on two modes, as commuting factors between phases ``gauge`` and their inverse.

    Under Jordan-Wigner the factors hold only ZZ, which comes first, and XX and YY.
    """

    factors: tuple[Factor, ...]
    gauge: Factor | None

    @property
    def hops(self) -> bool:
        """Whether it changes occupations."""
        return any(flipped_modes(factor.terms[0].mask) for factor in self.factors)

    @property
    def interacts(self) -> bool:
        """Whether it has a density-density term."""
        return any(factor.terms[0].mask.bit_count() == 4 for factor in self.factors)

    def gates(self, *, fractional: bool = False) -> tuple[int, int]:
        """Its two-qubit gates without a swap, and with one."""
        axes = len({term.mask for factor in self.factors for term in factor.terms})
        return axes if fractional else max(2, axes), 2 + self.interacts


@dataclass(frozen=True)
class Model:
    """The terms of a Hamiltonian, in an order that depends on nothing but their modes.

    No factor holds both quadratic and higher terms, so interactions can be switched off alone.
    """

    num_modes: int
    terms: tuple[Term, ...]

    @classmethod
    def of(cls, terms: Iterable[Term], num_modes: int) -> "Model":
        """Sorts the terms."""
        return cls(num_modes, tuple(sorted(terms, key=lambda term: term.mask)))

    @cached_property
    def _by_modes(self) -> dict[tuple[int, ...], list[Term]]:
        groups = defaultdict(list)
        for term in self.terms:
            groups[modes_of(term.mask)].append(term)
        return groups

    @cached_property
    def fields(self) -> list[Factor]:
        """The constant and the energies of single modes."""
        return factors_of(
            [t for t in self.terms if t.mask.bit_count() <= 2 and not flipped_modes(t.mask)]
        )

    @cached_property
    def pairs(self) -> dict[Edge, Pair]:
        """The edges of the interaction graph."""
        return {
            (modes[0], modes[1]): _pair(modes[0], modes[1], terms)
            for modes, terms in sorted(self._by_modes.items())
            if len(modes) == 2 and not _obstacle(modes, terms)
        }

    @cached_property
    def rest(self) -> list[Term]:
        """The terms that are neither fields nor pairs."""
        rows = (terms for modes, terms in self._by_modes.items() if _obstacle(modes, terms))
        fields = {term.mask for factor in self.fields for term in factor.terms}
        return [term for row in rows for term in row if term.mask not in fields]

    @cached_property
    def obstacle(self) -> str | None:
        """Why there is a rest, if there is one."""
        return next(filter(None, starmap(_obstacle, self._by_modes.items())), None)


def conserving_factors(terms: Sequence[Term]) -> list[Factor]:
    """The terms in factors that each conserve the particle numbers that their sum does."""
    groups = sorted(commuting_groups(terms), key=lambda group: flipped_modes(group[0].mask))
    return [factor for group in groups for factor in factors_of(group)]


def _obstacle(modes: Sequence[int], terms: Sequence[Term]) -> str | None:
    if len(modes) > 2:
        return f"a term acts on more than two modes: {list(modes)}"
    if any(term.mask.bit_count() % 2 for term in terms):
        return f"a term on the modes {list(modes)} changes the parity of the particle number"
    hops = [term for term in terms if flipped_modes(term.mask)]
    if any(is_imaginary(term.mask) for term in hops) and len(_by_scale(hops)) > 1:
        return f"the hopping between the modes {list(modes)} has a symbolic phase"
    return None


def modes_of(mask: int) -> tuple[int, ...]:
    """The modes that a Majorana monomial acts on."""
    return tuple(dict.fromkeys(index // 2 for index in ones(mask)))


def factors_of(terms: Sequence[Term]) -> list[Factor]:
    """Commuting terms as factors: the quadratic apart from the higher, and by parameter."""
    return [
        Factor(tuple(part), scale)
        for higher in (False, True)
        for scale, part in _by_scale([t for t in terms if (t.mask.bit_count() > 2) == higher])
    ]


def _by_scale(terms: Sequence[Term]) -> list[tuple[Any, list[Term]]]:
    """The numeric part, with the scale 1, and the slope of each parameter."""
    numeric: list[Term] = []
    slopes: dict[Any, list[Term]] = defaultdict(list)
    for mask, weight in terms:
        parts = linear_parts(weight) if isinstance(weight, ParameterExpression) else None
        constant, by_parameter = parts or (weight, {})
        numeric += [Term(mask, constant.real)] if constant else []
        for parameter, slope in by_parameter.items():
            slopes[parameter].append(Term(mask, slope.real))
    by_name = []
    for parameter in sorted(slopes, key=str):
        unit = weight_unit(slopes[parameter])
        scale = parameter if unit == 1 else multiply(unit, parameter)
        by_name.append((scale, list(in_unit(slopes[parameter], unit))))
    return [(1.0, numeric), *by_name] if numeric else by_name


def _pair(a: int, b: int, terms: Sequence[Term]) -> Pair:
    factors = factors_of(terms)
    if not any(is_imaginary(term.mask) for term in terms):
        return Pair(tuple(factors[::-1]), None)
    # With a first in Jordan-Wigner, iγγ is YX, YY, −XX and −XY for these four masks.
    masks = [1 << 2 * a + p | 1 << 2 * b + q for p in (0, 1) for q in (0, 1)]
    weights = dict(factors[0].terms)
    yx, yy, xx, xy = (s * weights.get(m, 0.0) for s, m in zip((1, 1, -1, -1), masks, strict=True))
    hop, pair = complex(xx + yy, xy - yx), complex(xx - yy, -xy - yx)
    hop, pair = (z if abs(z) > _ROUNDING * (abs(hop) + abs(pair)) else 0j for z in (hop, pair))
    real = [Term(masks[2], -(abs(hop) + abs(pair)) / 2), Term(masks[1], (abs(hop) - abs(pair)) / 2)]
    first, second = cmath.phase(hop) / 4, cmath.phase(pair) / 4
    phases = [Term(3 << 2 * a, -second - first), Term(3 << 2 * b, first - second)]
    factors[0] = factors[0]._replace(terms=tuple(term for term in real if term.weight))
    return Pair(tuple(factors[::-1]), Factor(tuple(t for t in phases if t.weight), 1.0, FIXED))

"""A Hamiltonian as a graph: fields on single modes, terms on pairs of modes, and the rest.

Swap networks and the compact code apply fields and pairs. Only a frame search applies the rest.
"""

import cmath
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from qiskit.circuit import Parameter, ParameterExpression

from qiskit_tt_mappers.algebra.bits import ones
from qiskit_tt_mappers.algebra.hermitian import (
    Term,
    commuting_groups,
    flipped_modes,
    is_imaginary,
    linear_parts,
)
from qiskit_tt_mappers.ansatz.units import by_magnitude, in_unit, multiply, weight_unit
from qiskit_tt_mappers.devices.graph import Edge
from transpiler_passes.steps.stretches import FIXED, Factor

_ROUNDING = 1e-14
"""Hopping and pairing on one bond are sums of the same four weights. An amplitude that is this
small a share of the two together is the rounding error of those sums."""


class PairGates(NamedTuple):
    """The two-qubit gates for the terms of two neighbouring modes, without a swap and with one."""

    plain: int
    swapped: int


class Pair(NamedTuple):
    """All the terms on two modes.

    Attributes:
        factors: They commute. Under Jordan-Wigner they hold only ZZ, which comes first, XX and YY.
        gauge: If an amplitude is complex, the phases on the two modes that make it real. They act
            before the factors, and their inverse after.
    """

    factors: tuple[Factor, ...]
    gauge: Factor | None = None

    @property
    def hops(self) -> bool:
        """Whether it changes occupations."""
        return any(flipped_modes(factor.terms[0].mask) for factor in self.factors)

    @property
    def interacts(self) -> bool:
        """Whether it has a density-density term."""
        return any(factor.terms[0].mask.bit_count() == 4 for factor in self.factors)

    def gates(self, *, fractional: bool = False) -> PairGates:
        """Its cost. With ``fractional`` gates, a rotation about one axis is a single RZZ."""
        axes = len({term.mask for factor in self.factors for term in factor.terms})
        return PairGates(
            plain=axes if fractional else max(2, axes),
            swapped=3 if self.interacts else 2,  # A swap is itself a rotation about XX and YY.
        )


@dataclass(frozen=True)
class InteractionGraph:
    """The terms of a Hamiltonian, in an order that depends on nothing but their modes.

    No factor holds both quadratic and higher terms, so interactions can be switched off alone.
    """

    num_modes: int
    terms: tuple[Term, ...]

    @classmethod
    def of(cls, terms: Iterable[Term], num_modes: int) -> "InteractionGraph":
        """The graph of terms in any order."""
        return cls(num_modes=num_modes, terms=tuple(sorted(terms, key=lambda term: term.mask)))

    @cached_property
    def fields(self) -> list[Factor]:
        """The constant and the energies of single modes."""
        return factors_of([term for term in self.terms if _is_field(term)])

    @cached_property
    def pairs(self) -> dict[Edge, Pair]:
        """The terms of each edge of the graph."""
        return {
            (modes[0], modes[1]): _pair(modes[0], modes[1], terms)
            for modes, terms in sorted(self._by_modes.items())
            if len(modes) == 2 and modes not in self._obstacles
        }

    @cached_property
    def rest(self) -> list[Term]:
        """The terms that are neither fields nor pairs."""
        terms = (term for modes in self._obstacles for term in self._by_modes[modes])
        return [term for term in terms if not _is_field(term)]

    @property
    def obstacle(self) -> str | None:
        """Why there is a rest, as a clause for an error message, or None if there is none."""
        return next(iter(self._obstacles.values()), None)

    @cached_property
    def _by_modes(self) -> dict[tuple[int, ...], list[Term]]:
        groups = defaultdict(list)
        for term in self.terms:
            groups[modes_of(term.mask)].append(term)
        return groups

    @cached_property
    def _obstacles(self) -> dict[tuple[int, ...], str]:
        """For each set of modes whose terms belong to the rest, the reason."""
        reasons = {modes: _obstacle(modes, terms) for modes, terms in self._by_modes.items()}
        return {modes: reason for modes, reason in reasons.items() if reason is not None}


def modes_of(mask: int) -> tuple[int, ...]:
    """The modes that a Majorana monomial acts on."""
    return tuple(dict.fromkeys(majorana // 2 for majorana in ones(mask)))


def conserving_factors(terms: Sequence[Term]) -> list[Factor]:
    """Any terms as factors, each of which conserves the particle numbers that their sum does."""
    groups = sorted(commuting_groups(terms), key=lambda group: flipped_modes(group[0].mask))
    return [factor for group in groups for factor in factors_of(group)]


def factors_of(terms: Sequence[Term]) -> list[Factor]:
    """Commuting terms as factors: first the quadratic ones, and then the higher ones."""
    quadratic = [term for term in terms if term.mask.bit_count() <= 2]
    higher = [term for term in terms if term.mask.bit_count() > 2]
    factors = []
    for factor in [*_by_parameter(quadratic), *_by_parameter(higher)]:
        if any(flipped_modes(term.mask) for term in factor.terms):
            factors.append(factor)
        else:
            # In one factor, rounding would lose a field beside one that is 10¹² times as large.
            factors += [factor._replace(terms=tuple(part)) for part in by_magnitude(factor.terms)]
    return factors


def _by_parameter(terms: Sequence[Term]) -> list[Factor]:
    """A factor for the numeric part of the weights, and one for the slopes of each parameter."""
    numeric = []
    slopes: dict[Parameter, list[Term]] = defaultdict(list)
    for mask, weight in terms:
        parts = linear_parts(weight) if isinstance(weight, ParameterExpression) else None
        constant, own_slopes = parts or (weight, {})
        if constant:
            numeric.append(Term(mask, constant.real))
        for parameter, slope in own_slopes.items():
            slopes[parameter].append(Term(mask, slope.real))
    factors = [Factor(terms=tuple(numeric))] if numeric else []
    for parameter in sorted(slopes, key=str):
        unit = weight_unit(slopes[parameter])
        scale = parameter if unit == 1 else multiply(unit, parameter)
        factors.append(Factor(terms=in_unit(slopes[parameter], unit), scale=scale))
    return factors


def _is_field(term: Term) -> bool:
    return term.mask.bit_count() <= 2 and not flipped_modes(term.mask)


def _obstacle(modes: Sequence[int], terms: Sequence[Term]) -> str | None:
    """Why the terms on these modes are no field or pair, or None if they are."""
    if len(modes) > 2:
        return f"a term acts on more than two modes: {list(modes)}"
    if any(term.mask.bit_count() % 2 for term in terms):
        return f"a term on the modes {list(modes)} changes the parity of the particle number"
    hops = [term for term in terms if flipped_modes(term.mask)]
    if any(is_imaginary(term.mask) for term in hops) and len(_by_parameter(hops)) > 1:
        return f"the hopping between the modes {list(modes)} has a symbolic phase"
    return None


def _pair(a: int, b: int, terms: Sequence[Term]) -> Pair:
    """The terms on the modes a < b, with complex amplitudes made real by a gauge."""
    factors = factors_of(terms)
    gauge = None
    if any(is_imaginary(term.mask) for term in terms):
        real_terms, gauge = _made_real(a, b, factors[0].terms)
        factors[0] = factors[0]._replace(terms=real_terms)
    return Pair(factors=tuple(reversed(factors)), gauge=gauge)


def _made_real(a: int, b: int, terms: Sequence[Term]) -> tuple[tuple[Term, ...], Factor]:
    """Hopping and pairing with their absolute values, and the phases that restore them."""
    # With a before b in Jordan-Wigner, these four monomials iγγ are YX, YY, −XX and −XY.
    yx_mask = 0b01 << 2 * a | 0b01 << 2 * b
    yy_mask = 0b01 << 2 * a | 0b10 << 2 * b
    xx_mask = 0b10 << 2 * a | 0b01 << 2 * b
    xy_mask = 0b10 << 2 * a | 0b10 << 2 * b
    weights = dict(terms)
    yx = weights.get(yx_mask, 0.0)
    yy = weights.get(yy_mask, 0.0)
    xx = -weights.get(xx_mask, 0.0)
    xy = -weights.get(xy_mask, 0.0)
    hopping = complex(xx + yy, xy - yx)
    pairing = complex(xx - yy, -xy - yx)
    rounding = _ROUNDING * (abs(hopping) + abs(pairing))
    if abs(hopping) <= rounding:
        hopping = 0j
    if abs(pairing) <= rounding:
        pairing = 0j
    real_terms = [
        Term(xx_mask, -(abs(hopping) + abs(pairing)) / 2),
        Term(yy_mask, (abs(hopping) - abs(pairing)) / 2),
    ]
    # The difference of the two modes' phases turns the hopping, and their sum the pairing.
    hopping_turn = cmath.phase(hopping) / 4
    pairing_turn = cmath.phase(pairing) / 4
    phases = [
        Term(0b11 << 2 * a, -pairing_turn - hopping_turn),
        Term(0b11 << 2 * b, hopping_turn - pairing_turn),
    ]
    gauge = Factor(terms=tuple(term for term in phases if term.weight), scale=1.0, stage=FIXED)
    return tuple(term for term in real_terms if term.weight), gauge

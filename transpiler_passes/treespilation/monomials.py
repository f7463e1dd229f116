"""The Majorana monomials whose ladders a tree is priced by, each with a weight.

The paper's cost gives every Pauli string a ladder of its own (arXiv:2403.03992). But once one
string is a single letter, the next is only as far away as the product of the two is long. So the
eight strings of a double excitation share one ladder, and pay for their short products instead.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations, pairwise, product

from qiskit_tt_mappers.algebra.hermitian import Term

LADDER = 1024
"""The weight of one whole ladder in ``shared_monomials``, whose weights are integers."""
_WITHIN = 0.3
"""What each further string of a generator takes, in ladders along a short product of two.
Values from 0.1 to 1 give nearly the same gates."""
_BETWEEN = 0.5
"""The share of a generator's own ladder that is priced as its product with the one before.
At 0 single strings gain nothing, and at 1 nothing keeps the strings themselves short."""
_MAX_STRINGS = 8
"""Products are taken among this many strings of a generator. More only cost time."""


def plain_monomials(generators: Sequence[Sequence[Term]]) -> Counter[int]:
    """How often each monomial occurs, by its mask."""
    return Counter(term.mask for terms in generators for term in terms)


def shared_monomials(generators: Sequence[Sequence[Term]]) -> Counter[int]:
    """The weight of each monomial and each product of two, by its mask."""
    rows = [[term.mask for term in terms[:_MAX_STRINGS]] for terms in generators if terms]
    weights: Counter[int] = Counter()

    def spread(masks: Sequence[int], ladders: float) -> None:
        for mask in masks:
            weights[mask] += round(LADDER * ladders / len(masks))

    for masks in rows:
        spread(masks, 1 - _BETWEEN)
        spread(_shortest([a ^ b for a, b in combinations(masks, 2)]), _WITHIN * (len(masks) - 1))
    for first, second in pairwise(rows):
        spread(_shortest([a ^ b for a, b in product(first, second)]), _BETWEEN)
    return Counter({mask: weight for mask, weight in weights.items() if mask and weight})


def _shortest(masks: Sequence[int]) -> list[int]:
    """The distinct monomials with the fewest Majoranas, and of those at most a few."""
    fewest = min(map(int.bit_count, masks), default=0)
    return sorted({mask for mask in masks if mask.bit_count() == fewest})[:_MAX_STRINGS]

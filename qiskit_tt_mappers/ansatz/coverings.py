"""Pairs of sites whose two spins form a singlet or a triplet. Mode 2·site + spin, with ↑ first."""

import math
from collections.abc import Iterable
from numbers import Integral
from typing import Any

from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers.algebra.majoranas import check_num_modes, check_occupied

SINGLET_ANGLE = -math.pi / 4
"""The angle of a spin exchange that takes |↑↓⟩ to (|↑↓⟩ − |↓↑⟩)/√2."""
TRIPLET_ANGLE = math.pi / 4
"""The angle that takes it to (|↑↓⟩ + |↓↑⟩)/√2."""


def spin_exchanges(
    num_sites: Any, pairs: Iterable[Iterable[int]], occupied: Iterable[int]
) -> tuple[list[int], list[FermionicOp]]:
    """The filled modes with each pair in |↑↓⟩, and each pair's generator i(S⁻S⁺ − S⁺S⁻).

    ``occupied`` lists further filled modes, on sites that are in no pair.
    """
    if isinstance(num_sites, bool) or not isinstance(num_sites, Integral):
        raise TypeError(f"num_sites must be an integer, not {num_sites!r}.")
    num_modes = check_num_modes(2 * int(num_sites))
    filled = list(check_occupied(occupied, num_modes))
    taken = {mode // 2 for mode in filled}
    generators = []
    for pair in pairs:
        first, second = _checked_pair(pair, int(num_sites))
        for site in (first, second):
            if site in taken:
                raise ValueError(f"site {site} is used twice. A site can be in one pair only.")
            taken.add(site)
        filled += [2 * first, 2 * second + 1]
        lower_first = f"+_{2 * first + 1} -_{2 * first}"
        raise_second = f"+_{2 * second} -_{2 * second + 1}"
        exchange = FermionicOp({f"{lower_first} {raise_second}": 1j}, num_modes)
        generators.append(exchange + exchange.adjoint())
    return filled, generators


def _checked_pair(pair: Any, num_sites: int) -> list[int]:
    sites = list(pair) if isinstance(pair, Iterable) else [pair]
    if len(sites) != 2 or not all(isinstance(site, Integral) for site in sites):
        raise TypeError(f"each pair is two site numbers, as in [(0, 1), (2, 3)], not {pair!r}.")
    if not all(0 <= site < num_sites for site in sites):
        raise ValueError(f"the pair {pair!r} is not on the sites 0 to {num_sites - 1}.")
    return [int(site) for site in sites]

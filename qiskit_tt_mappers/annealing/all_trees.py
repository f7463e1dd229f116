"""The lightest of all ternary trees, with any Majoranas on its legs (arXiv:2502.11933, A.4).

The paper tries every shape and every order of the legs. Here the same minimum comes from a
recursion over sets of legs. A monomial acts on a node's qubit unless its Majoranas below the three
links are all even or all odd in number, so a node's cost depends only on how it splits its legs.
"""

import numpy as np

from qiskit_tt_mappers.algebra import bits
from qiskit_tt_mappers.algebra.bits import Array, popcount
from qiskit_tt_mappers.algebra.kernel import inner
from qiskit_tt_mappers.algebra.strings import PauliString, X, Y, Z
from qiskit_tt_mappers.encodings.encoding import Encoding, with_standard_vacuum

MAX_MODES = 8
"""Each further mode takes 16 times as long."""
MAX_TERMS = 2048
"""The time grows with the terms. A molecule of 8 modes has fewer."""


@inner
def _split_all(odd: Array, weights: Array, splits: Array) -> None:
    """Finds the least weight of a subtree on each odd set of legs, and two of its three branches.

    ``odd[legs]`` has one bit a term, set if the term has an odd number of Majoranas on those legs.
    """
    for legs in range(len(odd)):
        if popcount(legs) % 2 == 0 or popcount(legs) == 1:
            continue
        # The links are alike, so the first takes the lowest leg, and the second the lowest left.
        lowest, least = legs & -legs, 1 << 62
        rest = legs ^ lowest
        while rest:
            if popcount(rest) % 2 == 0:
                first, next_lowest = legs ^ rest, rest & -rest
                third = others = rest ^ next_lowest
                while third:
                    second = rest ^ third
                    weight = weights[first] + weights[second] + weights[third]
                    if weight < least and popcount(third) % 2:
                        for w in range(odd.shape[1]):
                            parity = odd[first, w]
                            weight += popcount(parity ^ odd[second, w] | parity ^ odd[third, w])
                        if weight < least:
                            least, splits[legs, 0], splits[legs, 1] = weight, first, second
                    third = (third - 1) & others
            rest = (rest - 1) & (legs ^ lowest)
        weights[legs] = least


def lightest_tree(masks: Array, num_modes: int) -> Encoding:
    """The tree mapping under which the Majorana monomials ``masks`` have the least total weight.

    Raises:
        ValueError: There are too many modes or monomials.
    """
    if num_modes > MAX_MODES or len(masks) > MAX_TERMS:
        raise ValueError(
            f"the search over all trees is limited to {MAX_MODES} modes and {MAX_TERMS:,} Pauli "
            f"strings, but there are {num_modes:,} and {len(masks):,}. CliffordAnnealedMapper "
            "takes larger operators."
        )
    members = bits.pack(bits.unpack(masks, 2 * num_modes).T)
    odd = np.zeros((1, members.shape[1]), np.uint64)
    for row in (*members, odd[0]):  # No term has the last leg.
        odd = np.concatenate([odd, odd ^ row])
    splits = np.zeros((len(odd), 2), np.int64)
    _split_all(odd, np.zeros(len(odd), np.int64), splits)
    strings, qubits = {}, iter(range(num_modes))
    queue = [(len(odd) - 1, PauliString())]
    for legs, path in queue:
        if legs.bit_count() == 1:
            strings[legs.bit_length() - 1] = path
            continue
        (first, second), qubit = splits[legs].tolist(), next(qubits)
        for branch, letter in ((first, X), (second, Y), (legs ^ first ^ second, Z)):
            queue.append((branch, path.times(PauliString.single(qubit, letter))))
    return with_standard_vacuum([strings[leg] for leg in range(2 * num_modes)])

"""Strings, the occupations of one spin as integers, and the excitations between them.

Bit p of a string is orbital p. A string stands for its creation operators, lowest first.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import scipy.sparse

from qiskit_tt_mappers.algebra.bits import Array

MAX_ORBITALS = 63
"""A string is one signed 64-bit integer, as in PySCF and qiskit-addon-sqd."""

Pair = tuple[Array, Array]
"""One array for the alpha spin, and one for beta."""


class StringLinks(NamedTuple):
    """Link k says that a†(added) a(removed) takes one string to ``sign`` times another.

    Attributes:
        source: The index of the first string, of shape (links,).
        target: The second string or its index, of shape (links,).
        added: Ascending orbitals, of shape (links, electrons moved).
        removed: Likewise. They may overlap with ``added``.
        sign: 1 or −1, of shape (links,).
    """

    source: Array
    target: Array
    added: Array
    removed: Array
    sign: Array

    def only(self, chosen: Array) -> "StringLinks":
        """The links that a mask or a list of indices chooses."""
        return StringLinks(*(field[chosen] for field in self))


class Subsets(NamedTuple):
    """Each way to choose some of the set bits of each string.

    Attributes:
        owner: The index of the string, of shape (subsets,).
        orbitals: The chosen bits, ascending, of shape (subsets, bits chosen).
        mask: The same bits as one integer.
    """

    owner: Array
    orbitals: Array
    mask: Array


def to_strings(rows: Array) -> Array:
    """Boolean rows, orbital 0 first, as strings."""
    return rows @ (1 << np.arange(rows.shape[1], dtype=np.int64))


def to_rows(strings: Array, size: int) -> Array:
    """Strings as boolean rows of ``size`` orbitals."""
    return (strings[:, None] >> np.arange(size) & 1).astype(bool)


def first_distinct(strings: Array, count: int) -> Array:
    """The first ``count`` different strings, in the order in which they come."""
    _, first_places = np.unique(strings, return_index=True)
    return strings[np.sort(first_places)[:count]]


def links_within(strings: Array, size: int, rank: int) -> StringLinks:
    """The moves of ``rank`` electrons among the strings. ``target`` is an index into them."""
    taken = subsets(strings, size, rank)
    remainders = strings[taken.owner] ^ taken.mask
    sign = sorting_signs(remainders, taken.orbitals)
    # Two strings are linked where taking electrons from each leaves the same remainder.
    distinct, group = np.unique(remainders, return_inverse=True)
    members = scipy.sparse.csr_matrix(
        (np.ones(len(group), bool), (np.arange(len(group)), group)),
        shape=(len(group), len(distinct)),
    )
    new, old = (members @ members.T).nonzero()
    return StringLinks(
        source=taken.owner[old],
        target=taken.owner[new],
        added=taken.orbitals[new],
        removed=taken.orbitals[old],
        sign=sign[new] * sign[old],
    )


def links_from(strings: Array, size: int, rank: int) -> StringLinks:
    """All moves of ``rank`` electrons, in order of their source. ``target`` is the new string."""
    taken = subsets(strings, size, rank)
    remainders = strings[taken.owner] ^ taken.mask
    given = subsets(~remainders, size, rank)
    taking_sign = sorting_signs(remainders, taken.orbitals)[given.owner]
    return StringLinks(
        source=taken.owner[given.owner],
        target=remainders[given.owner] | given.mask,
        added=given.orbitals,
        removed=taken.orbitals[given.owner],
        sign=taking_sign * sorting_signs(remainders[given.owner], given.orbitals),
    )


def subsets(strings: Array, size: int, rank: int) -> Subsets:
    """Each choice of ``rank`` set bits. All the strings have equally many."""
    rows = to_rows(strings, size)
    filled = rows.nonzero()[1].reshape(len(rows), rows[:1].sum())
    choices = np.array(list(combinations(range(filled.shape[1]), rank)), int).reshape(-1, rank)
    orbitals = filled[:, choices].reshape(-1, rank)
    return Subsets(
        owner=np.arange(len(strings)).repeat(len(choices)),
        orbitals=orbitals,
        mask=(1 << orbitals).sum(axis=1),
    )


def sorting_signs(remainders: Array, orbitals: Array) -> Array:
    """The sign of sorting the creation operators of each row of orbitals into its remainder."""
    below = remainders[:, None] & ((1 << orbitals) - 1)
    passed = np.bitwise_count(below).sum(axis=1, dtype=np.int64)
    return 1 - 2 * (passed & 1)


def matches(first: Array, second: Array) -> Pair:
    """All pairs of indices (i, j) with first[i] = second[j], as two arrays."""
    order = np.argsort(second, kind="stable")
    starts = np.searchsorted(second[order], first, side="left")
    counts = np.searchsorted(second[order], first, side="right") - starts
    i = np.arange(len(first)).repeat(counts)
    place_in_run = np.arange(len(i)) - (np.cumsum(counts) - counts)[i]
    return i, order[starts[i] + place_in_run]

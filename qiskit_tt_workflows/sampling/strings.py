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


class Links(NamedTuple):
    """a†(added) a(removed) takes string number ``source`` to ``sign`` times ``target``.

    ``added`` and ``removed`` have one ascending row of orbitals a link, and may overlap.
    """

    source: Array
    target: Array
    added: Array
    removed: Array
    sign: Array


def to_strings(rows: Array) -> Array:
    """Boolean rows, orbital 0 first, as strings."""
    return rows @ (1 << np.arange(rows.shape[1], dtype=np.int64))


def to_rows(strings: Array, size: int) -> Array:
    """Strings as boolean rows of ``size`` orbitals."""
    return (strings[:, None] >> np.arange(size) & 1).astype(bool)


def links_within(strings: Array, size: int, rank: int) -> Links:
    """The moves of ``rank`` electrons among the strings. ``target`` is an index into them."""
    owner, orbitals, mask = _subsets(strings, size, rank)
    rest = strings[owner] ^ mask
    sign = _signs(rest, orbitals)
    distinct, group = np.unique(rest, return_inverse=True)
    members = scipy.sparse.csr_matrix(
        (np.ones(len(rest), bool), (np.arange(len(rest)), group)), (len(rest), len(distinct))
    )
    new, old = (members @ members.T).nonzero()
    return Links(owner[old], owner[new], orbitals[new], orbitals[old], sign[new] * sign[old])


def links_from(strings: Array, size: int, rank: int) -> Links:
    """All moves of ``rank`` electrons, equally many a string. ``target`` is the new string."""
    owner, removed, mask = _subsets(strings, size, rank)
    rest = strings[owner] ^ mask
    old, added, mask = _subsets(~rest, size, rank)
    sign = _signs(rest, removed)[old] * _signs(rest[old], added)
    return Links(owner[old], rest[old] | mask, added, removed[old], sign)


def _subsets(strings: Array, size: int, rank: int) -> tuple[Array, Array, Array]:
    """Each choice of ``rank`` set bits: the index of its string, its orbitals and their mask."""
    rows = to_rows(strings, size)
    filled = rows.nonzero()[1].reshape(len(rows), rows[:1].sum())
    choices = np.array(list(combinations(range(filled.shape[1]), rank)), int).reshape(-1, rank)
    orbitals = filled[:, choices].reshape(-1, rank)
    return np.arange(len(strings)).repeat(len(choices)), orbitals, (1 << orbitals).sum(axis=1)


def _signs(rest: Array, orbitals: Array) -> Array:
    """The sign of sorting the creation operators of ``orbitals`` into ``rest``."""
    passed = np.bitwise_count(rest[:, None] & ((1 << orbitals) - 1)).sum(axis=1, dtype=np.int64)
    return 1 - 2 * (passed & 1)

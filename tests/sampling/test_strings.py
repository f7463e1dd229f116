import numpy as np
import pytest
from pyscf.fci import cistring

from qiskit_tt_workflows.sampling.strings import (
    links_from,
    links_within,
    matches,
    to_rows,
    to_strings,
)


def as_set(links, targets):
    fields = (links.source, targets, links.added, links.removed, links.sign)
    return {(s, t, *a, *r, sign) for s, t, a, r, sign in zip(*fields, strict=True)}


def test_single_moves_are_those_of_pyscf():
    strings = cistring.make_strings(range(6), 3)
    table = cistring.gen_linkstr_index(range(6), 3)
    expected = {(k, t, a, r, sign) for k, row in enumerate(table) for a, r, t, sign in row}
    links = links_within(strings, 6, 1)
    assert as_set(links, links.target) == expected


@pytest.mark.parametrize("rank", [1, 2])
@pytest.mark.parametrize("electrons", [0, 1, 3, 6])
def test_moves_within_are_the_moves_that_stay_inside(rank, electrons):
    strings = cistring.make_strings(range(6), electrons)[::2]
    inside, everywhere = links_within(strings, 6, rank), links_from(strings, 6, rank)
    staying = {link for link in as_set(everywhere, everywhere.target) if link[1] in strings}
    assert as_set(inside, strings[inside.target]) == staying
    assert bool(staying) == (electrons >= rank)


def test_the_highest_orbital_fits():
    strings = np.array([1 << 62 | 1])
    assert to_strings(to_rows(strings, 63)) == strings
    links = links_from(strings, 63, 1)
    assert links.sign[links.target == (1 << 62 | 2)].tolist() == [1]
    assert links.sign[links.target == 3].tolist() == [1] and links.target.min() > 0


def test_matches_are_all_the_equal_pairs():
    first, second = np.random.default_rng(1).integers(6, size=(2, 20))
    expected = {(i, j) for i in range(20) for j in range(20) if first[i] == second[j]}
    assert sorted(zip(*matches(first, second), strict=True)) == sorted(expected)

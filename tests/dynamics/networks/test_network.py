from itertools import combinations

import pytest
from hypothesis import given

from tests.helpers import seeds
from transpiler_passes.dynamics.networks.network import between


@given(seeds)
def test_each_term_meets_once_on_neighbouring_places(random):
    start, end = (random.permutation(7).tolist() for _ in range(2))
    crossing = {
        (a, b)
        for a, b in combinations(range(7), 2)
        if (start.index(a) < start.index(b)) != (end.index(a) < end.index(b))
    }
    touching = {tuple(sorted(order[k : k + 2])) for order in (start, end) for k in range(6)}
    costs = {pair: (2, 3) for pair in sorted(crossing | touching) if random.random() < 0.7}
    plain = between(start, end, costs)
    for network in (plain, plain.mirrored(), plain.widened()):
        line, met = list(network.start), []
        for a, b, swap in (*network.opening, *network.body, *network.closing):
            i, j = line.index(a), line.index(b)
            assert abs(i - j) == 1
            met.append((min(a, b), max(a, b)))
            if swap:
                line[i], line[j] = b, a
        assert (
            sorted(pair for pair in met if pair in costs) == sorted(costs) and line == network.end
        )
    for part in (plain.opening, plain.closing):
        assert len({mode for cell in part for mode in cell[:2]}) == 2 * len(part)


def test_a_pair_that_never_meets_is_refused():
    with pytest.raises(ValueError, match="never meet"):
        between([0, 1, 2], [0, 1, 2], {(0, 2): (2, 2)})

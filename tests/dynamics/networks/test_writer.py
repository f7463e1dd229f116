from itertools import combinations

from hypothesis import given, settings

from tests.evolutions import assert_applies_its_ansatz, compiled_on, disordered
from tests.helpers import seeds


@settings(max_examples=15)
@given(seeds)
def test_any_terms_on_pairs_from_any_state(random):
    edges = [edge for edge in combinations(range(5), 2) if random.random() < 0.5] + [(3, 4)]
    kinds = dict(zip(("phases", "pairing", "neighbours"), random.random(3) < 0.5, strict=True))
    hamiltonian = disordered(edges, 1, random.integers(99), **kinds)[0]
    occupied = random.permutation(5)[: random.integers(6)]
    formula = {"order": int(random.integers(1, 3)), "steps": int(random.integers(1, 4))}
    model = (hamiltonian, occupied)
    assert_applies_its_ansatz(compiled_on("line:5", model, method="swap_network", **formula))

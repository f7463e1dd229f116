from hypothesis import given, settings

from qiskit_tt_mappers import FermionicAnsatz
from tests.evolutions import (
    assert_applies_its_ansatz,
    compiled_on,
    disordered,
    distance,
    formula_state,
    grid_edges,
)
from tests.helpers import random_hermitian, seeds


@settings(max_examples=8)
@given(seeds)
def test_any_generators_from_any_occupations(random):
    generator = random_hermitian(random, 6, 2, (1, 2, 4))
    initial = FermionicAnsatz.trotter(generator, random.permutation(6)[:3], 0.8, steps=2)
    hamiltonian = disordered(grid_edges(1, 3), 2, random.integers(99))[0]
    compiled = compiled_on("line:6", (hamiltonian, initial), method="sliding")
    assert_applies_its_ansatz(compiled)
    assert distance(formula_state(compiled.at_times([0])[0].ansatz), formula_state(initial)) < 1e-7

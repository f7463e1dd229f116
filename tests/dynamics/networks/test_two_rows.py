import pytest
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import lattice_model
from tests.evolutions import assert_applies_its_ansatz, compiled_on, disordered, grid_edges


def test_a_folded_ladder_is_right_and_hardly_longer_than_a_straight_one():
    model = disordered(grid_edges(2, 3), 2)
    folded, straight = (
        compiled_on(d, model, method="ladder", steps=2) for d in ("grid:4x4", "grid:2x6")
    )
    assert_applies_its_ansatz(folded)
    assert folded.two_qubit_gates <= 1.15 * straight.two_qubit_gates


@pytest.mark.parametrize("rungs", [[(0, 1)], [(0, 1), (2, 3), (4, 5), (6, 7), (0, 7), (1, 4)]])
def test_few_rungs_and_far_ones(rungs):
    hops, occupied = lattice_model("hubbard", 4, interaction=0)
    terms = FermionicOp({f"+_{a} -_{a} +_{b} -_{b}": 1.5 for a, b in rungs}, 8)
    assert_applies_its_ansatz(compiled_on("grid:2x4", (hops + terms, occupied), method="ladder"))

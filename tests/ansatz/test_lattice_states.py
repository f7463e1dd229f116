import pickle

import numpy as np
import pytest
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import FermionicAnsatz, lattice_model
from tests.evolutions import formula_state
from tests.helpers import jw


def test_product_states_with_holes_and_doublons():
    assert lattice_model("Hubbard", 5, holes=["centre"]).occupied == [0, 3, 7, 8]
    assert lattice_model("hubbard", 4, state="domain-wall", doublons=3).occupied == [0, 2, 5, 6, 7]
    assert lattice_model("spinless", 6, state="domain_wall", holes=[1]).occupied == [0, 2]


def test_singlets_go_round_a_hole_and_survive_a_copy():
    model = lattice_model("hubbard", 5, state="singlets", holes=[2])
    model = pickle.loads(pickle.dumps(model._replace(hamiltonian=2 * model.hamiltonian)))
    assert model.occupied is None and model.graph.num_sites == 5
    assert model.initial.to_dict() == FermionicAnsatz.singlets(5, [(0, 1), (3, 4)]).to_dict()


def test_the_free_state_is_the_lowest_at_its_filling():
    model = lattice_model("hubbard", 4, periodic=True, flux=0.7, interaction=0, state="free")
    matrix, vector = jw(model.hamiltonian, 8).to_matrix(), formula_state(model.initial)
    assert np.allclose(matrix @ vector, np.linalg.eigvalsh(matrix)[0] * vector)


def test_a_hole_in_the_free_state_is_empty():
    vector = formula_state(lattice_model("hubbard", 4, state="free", holes=[0]).initial)
    filled = [jw(FermionicOp({f"+_{k} -_{k}": 1}, 8), 8).to_matrix().diagonal() for k in range(8)]
    occupations = np.real(filled) @ abs(vector) ** 2
    assert occupations[:2] == pytest.approx([0, 0])
    assert occupations.reshape(4, 2).sum(axis=0) == pytest.approx([2, 1])


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        (("hubbard", 5), {"state": "singlets"}, "cannot cover these 5"),
        (("hubbard", 7), {"state": "triplets", "holes": [3]}, "cannot cover these 6"),
        (("spinless", 4), {"state": "singlets"}, "two spins"),
        (("spinless", 4), {"doublons": [1]}, "two spins"),
        (("hubbard", 4, 4), {"state": "free"}, "Give 6 or 10 particles"),
        (("hubbard", 4), {"state": "free", "particles": (5, 0)}, "from 0 to 4"),
        (("hubbard", 4), {"particles": 2}, "goes with"),
        (("hubbard", 4), {"holes": [4]}, "from 0 to 3"),
        (("hubbard", 4), {"holes": [1], "doublons": [1]}, "twice"),
        (("hubbard", 4), {"flux": 1}, "open chain"),
        (("hubbard", 4), {"twist": (1, 0)}, "axis is open"),
        (("hubbard", 3, 3), {"flux": 1, "periodic": True}, "multiple of 2π/9"),
        (("hubbard", 3, 3), {"periodic": [True]}, "two axes"),
    ],
)
def test_refusals(arguments, options, cause):
    with pytest.raises(ValueError, match=cause):
        lattice_model(*arguments, **options)

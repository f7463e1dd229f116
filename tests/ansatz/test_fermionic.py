import numpy as np
import pytest
from qiskit.quantum_info import SparsePauliOp, Statevector

from qiskit_tt_mappers import FermionicAnsatz
from tests.helpers import random_ansatz

ANSATZ = random_ansatz(np.random.default_rng(2), 4, 6)[0]


def state(ansatz, values=()):
    return Statevector(ansatz.to_circuit().assign_parameters(values).decompose(reps=2))


def test_terms_and_generators_each_rebuild_the_ansatz():
    start = (4, ANSATZ.occupied)
    assert FermionicAnsatz.from_terms(*start, ANSATZ.terms).to_dict() == ANSATZ.to_dict()
    assert FermionicAnsatz(*start, ANSATZ.generators).to_dict() == ANSATZ.to_dict()


@pytest.mark.parametrize(
    ("term", "message"), [((1 << 8, 1.0), "4 modes"), ((-1, 1.0), "4 modes"), ((3, 1j), "real")]
)
def test_terms_are_checked(term, message):
    with pytest.raises(ValueError, match=message):
        FermionicAnsatz.from_terms(4, [], [[term]])


@pytest.mark.parametrize("angles", [dict.fromkeys(ANSATZ.parameters, 0.1), set(ANSATZ.parameters)])
def test_angles_without_an_order_are_refused(angles):
    with pytest.raises(TypeError, match="one for each generator"):
        ANSATZ.with_angles(angles)


def test_a_qubit_operator_is_named_as_such():
    with pytest.raises(TypeError, match="SparsePauliOp"):
        FermionicAnsatz(1, [], [SparsePauliOp("Z")])


def test_majoranas_out_of_order_in_a_file_do_not_lose_their_sign():
    document = ANSATZ.to_dict() | {"generators": [[[[3, 1], 1.0]]], "angles": [0.3]}
    with pytest.raises(ValueError, match="rising order"):
        FermionicAnsatz.load(document)

import numpy as np
import pytest
from qiskit.circuit import Parameter
from qiskit.quantum_info import SparsePauliOp, Statevector
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import FermionicAnsatz
from tests.helpers import jw_state, random_ansatz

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


def test_the_fermionic_circuit_is_the_product_of_exponentials():
    random = np.random.default_rng(0)
    (ansatz, generators), angles = random_ansatz(random, 4, 12), random.normal(size=12)
    assert state(ansatz, angles) == jw_state(4, ansatz.occupied, generators, angles)


@pytest.mark.parametrize(
    ("data", "advice"),
    [
        ({"+_0 -_1": 1}, "adjoint"),
        ({"+_0 -_1": 1, "+_1 -_0": 1, "+_0 -_0": 1}, "trotter"),
        ({"+_4 -_4": 1}, "mode 4"),
    ],
)
def test_bad_generators_are_refused_with_advice(data, advice):
    with pytest.raises(ValueError, match=advice):
        FermionicAnsatz(2, [0], [FermionicOp(data)])


def test_save_and_load_keep_numbers_and_shared_parameters(tmp_path):
    t, ansatz = Parameter("t"), random_ansatz(np.random.default_rng(1), 4, 12)[0]
    for given in (ansatz, ansatz.with_angles([0.5, t, 2 * t - 1] * 4)):
        given.save(tmp_path / "a.json")
        loaded, values = (
            FermionicAnsatz.load(tmp_path / "a.json"),
            np.linspace(0.2, 1, len(given.parameters)),
        )
        assert state(loaded, values) == state(given, values)

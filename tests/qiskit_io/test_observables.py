import numpy as np
import pytest
from hypothesis import given
from qiskit import QuantumCircuit
from qiskit.primitives import StatevectorEstimator
from qiskit.quantum_info import SparsePauliOp

from tests.helpers import seeds
from transpiler_passes.qiskit_io.observables import accepted_by_estimators, without_constants


@given(seeds)
def test_constant_qubits_go_and_the_block_where_they_are_zero_stays(random):
    labels = ["".join(random.choice(list("IXYZ"), 3)) for _ in range(random.integers(1, 30))]
    operator = SparsePauliOp(labels, random.normal(size=len(labels)))
    found, block = without_constants(operator, [0, 2]), np.ix_([0, 2], [0, 2])
    assert all(label[::2] == "II" for label in found.paulis.to_labels())
    assert np.allclose(found.to_matrix()[block], operator.to_matrix()[block])


@pytest.mark.parametrize(("known_zero", "value"), [(SparsePauliOp("X"), 0), (None, 2e-8)])
def test_an_estimator_takes_a_zero_operator(known_zero, value):
    operator = accepted_by_estimators(SparsePauliOp("Z", 0), lambda: known_zero)
    [result] = StatevectorEstimator().run([(QuantumCircuit(1), operator)]).result()
    assert result.data.evs == pytest.approx(value, abs=1e-15)


def test_any_other_operator_is_left_alone():
    operator = SparsePauliOp("Z", 1e-7)
    assert accepted_by_estimators(operator, lambda: SparsePauliOp("X")) is operator

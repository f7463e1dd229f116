import pytest
from qiskit.primitives import StatevectorEstimator
from qiskit_nature.second_q.operators import FermionicOp

from tests.results.test_ansatz import compiled_hops


@pytest.mark.parametrize("method", ["frame", "bonsai"])
@pytest.mark.parametrize("terms", [{"+_3 -_0": 1, "+_0 -_3": 1}, {"": 0}, {"+_0 -_0": 1e-14}])
def test_an_estimator_takes_an_operator_that_vanishes(method, terms):
    compiled = compiled_hops(method)
    pub = (compiled.circuit, compiled.observable(FermionicOp(terms, 4)))
    assert abs(StatevectorEstimator().run([pub]).result()[0].data.evs) < 1e-12

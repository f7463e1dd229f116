import numpy as np
import pytest
from qiskit_nature.second_q.operators import FermionicOp

from benchmarks.free_fermions import correlations
from tests.evolutions import compiled_on, disordered, grid_edges
from tests.helpers import expectation


@pytest.mark.parametrize("device", ["line:6", "heron"])
def test_it_agrees_with_a_state_vector_and_refuses_an_interaction(device):
    edges, options = grid_edges(2, 3), {"steps": 2, "method": "sliding"}
    compiled = compiled_on(device, disordered(edges, 1, phases=True, pairing=True), **options)
    probes = compiled.observable([FermionicOp({f"+_1 -_{j}": 1}, 6) for j in range(6)])
    assert np.allclose(
        correlations(compiled)[1], [expectation(compiled.circuit, p) for p in probes]
    )
    with pytest.raises(ValueError, match="not quadratic"):
        correlations(compiled_on(device, disordered(edges, 1, neighbours=True), **options))

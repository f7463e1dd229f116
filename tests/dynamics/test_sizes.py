import pytest

from qiskit_tt_mappers import lattice_model
from tests.evolutions import compiled_on


@pytest.mark.parametrize("steps", [1, 4, 25])
def test_the_extrapolated_size_is_the_circuits(steps):
    compiled = compiled_on("line:8", lattice_model("hubbard", 2, 2), steps=steps, method="sliding")
    circuit = compiled.circuit
    depth = circuit.depth(lambda gate: len(gate.qubits) == 2)
    assert compiled.candidates["sliding"][:2] == (circuit.num_nonlocal_gates(), depth)

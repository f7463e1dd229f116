import pytest
from qiskit.quantum_info import SparsePauliOp

from benchmarks import dynamics_peers as peers
from qiskit_tt_mappers import get_device, lattice_model
from tests.helpers import is_zero, jw


@pytest.mark.parametrize("width", [4, 12])
def test_a_plain_step_is_the_whole_hamiltonian_and_its_circuit(width):
    hamiltonian, places = lattice_model("hubbard", 2, 3)[0], peers.snakes(2, 3, 2)[0]
    circuit, formula = peers.plain_network(peers.terms_by_ends(hamiltonian, places), 12, width, 1)
    applied = SparsePauliOp.sum([operator * share for operator, share in formula])
    assert is_zero(
        applied + SparsePauliOp("I" * 12, 6) - jw(hamiltonian.permute_indices(places), 12)
    )
    options = {"initial_layout": list(range(12))}
    assert peers.checked_step(circuit, formula, get_device("line:12"), 1, **options)[0] > 80

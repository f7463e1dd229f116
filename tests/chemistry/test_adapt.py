import numpy as np
import pytest

from qiskit_tt_mappers import adapt_vqe, get_device
from tests.helpers import expectation, jw, jw_state, molecule
from transpiler_passes import compile_ansatz


@pytest.mark.parametrize("pool", ["qubit_excitation", "qubit"])
def test_the_qubit_pools_reach_fci_and_compile(pool):
    problem, exact = molecule("H 0 0 0; H 0 0 0.9; H 0 0 1.9", spin=1)
    ansatz, hamiltonian = (
        adapt_vqe(problem, pool=pool, accuracy=1e-6),
        problem.hamiltonian.second_q_op(),
    )
    assert not any((p.z & ~p.x).any() for p in (jw(g, 6).paulis for g in ansatz.generators))
    state = jw_state(6, ansatz.occupied, ansatz.generators, ansatz.angles)
    compiled = compile_ansatz(ansatz, get_device("line:6"), seed=1, effort=0.03)
    energies = [
        state.expectation_value(jw(hamiltonian, 6)),
        expectation(compiled.circuit, compiled.observable(hamiltonian)),
    ]
    assert np.allclose(energies, exact - problem.nuclear_repulsion_energy, atol=1e-6, rtol=0)

import json

import numpy as np
import pytest

from benchmarks import cases
from qiskit_tt_mappers import adapt_vqe, get_device
from tests.chemistry.systems import H3, energy, workload
from tests.helpers import WORKLOADS, expectation, jw, jw_state, molecule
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


@pytest.mark.parametrize("pool", ["fermionic", "majoranic"])
def test_adapt_takes_lih_to_a_millihartree(pool):
    problem, exact = (
        cases.problem("lih"),
        json.loads((WORKLOADS / "molecules.json").read_text())["lih"]["fci_energy"],
    )
    ansatz = adapt_vqe(problem, pool=pool)
    assert 0 < energy(ansatz, problem) - problem.nuclear_repulsion_energy - exact < 1e-3
    assert len(ansatz.angles) < 16


def test_adapt_handles_open_shells_and_warns_if_it_stops_short():
    problem, exact = molecule(H3, spin=1)
    assert energy(adapt_vqe(problem, accuracy=1e-6), problem) == pytest.approx(exact, abs=1e-6)
    with pytest.warns(UserWarning, match="stopped at 1"):
        adapt_vqe(problem, max_generators=1)


@pytest.mark.parametrize("scale", [1e-15, 1e15])
def test_the_ansatz_does_not_depend_on_the_unit_of_energy(scale):
    plain = adapt_vqe(workload("h4").to_problem())
    scaled = adapt_vqe(workload("h4").scaled(scale).to_problem(), accuracy=1e-3 * scale)
    assert scaled.terms == plain.terms
    assert scaled.angles == pytest.approx(plain.angles, abs=1e-5)

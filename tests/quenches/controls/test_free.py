import pytest

from qiskit_tt_mappers import lattice_model
from qiskit_tt_workflows.quenches.controls.free import FreeSolver
from tests.quenches.tasks import assert_solves, spinful, task_of


@pytest.mark.parametrize("state", ["domain_wall", "singlets"])
def test_free_fermions_in_a_flux_are_exact(state):
    model = lattice_model("hubbard", 4, periodic=True, flux=0.8, interaction=0, state=state)
    task = task_of(model.hamiltonian, model.initial, spinful(4))
    assert_solves(FreeSolver.of(task), task, model.hamiltonian, 1e-10)


def test_time_runs_forwards():
    model = lattice_model("spinless", 3, periodic=True, flux=0.8, interaction=0)
    task = task_of(model.hamiltonian, model.initial, [(0,), (1,), (2,)])
    assert_solves(FreeSolver.of(task), task, model.hamiltonian, 1e-10)

import pytest
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import FermionicAnsatz, lattice_model
from qiskit_tt_workflows.quenches.controls import sector
from tests.quenches.tasks import assert_solves, spinful, task_of

RING = lattice_model("hubbard", 4, periodic=True, flux=0.8, state="singlets")
FLIP, ODD = FermionicOp({"+_0 -_3": 0.5j}, 8), FermionicOp({"+_2": 0.4}, 8)


@pytest.mark.parametrize(
    ("extra", "states"),
    [(0 * FLIP, 36), (FLIP, 70), (FermionicOp({"+_0 +_5": 1}, 8), 128), (ODD, 256)],
)
def test_the_smallest_sector_that_holds_the_evolution_is_exact(extra, states, monkeypatch):
    monkeypatch.setattr(sector, "_MAX_DENSE", 100)
    hamiltonian = RING.hamiltonian + extra + extra.adjoint()
    task = task_of(hamiltonian, RING.initial, spinful(4))
    solver = sector.SectorSolver.of(task)
    assert len(solver.determinants) == states
    assert_solves(solver, task, hamiltonian, 1e-10)


def test_a_wide_lattice_is_solved_only_if_it_is_dilute():
    model = lattice_model("hubbard", 31)
    assert sector.SectorSolver.of(task_of(model.hamiltonian, model.initial, spinful(31))) is None
    dilute = task_of(model.hamiltonian, FermionicAnsatz(62, [0, 61], []), spinful(31))
    assert len(sector.SectorSolver.of(dilute).determinants) == 31**2

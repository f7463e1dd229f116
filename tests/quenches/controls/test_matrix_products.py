import numpy as np
import pytest

from qiskit_tt_mappers import FermionicAnsatz, as_fermionic_op, lattice_model
from qiskit_tt_workflows.quenches.controls import matrix_products
from qiskit_tt_workflows.quenches.controls.matrix_products import MatrixProductSolver
from qiskit_tt_workflows.quenches.controls.sector import SectorSolver
from tests.quenches.tasks import assert_solves, spinful, task_of

RING = lattice_model("hubbard", 3, periodic=True, flux=0.8)
BLOCKED = as_fermionic_op(RING.hamiltonian, num_modes=6, spin_order="blocked")
KITAEV = lattice_model("kitaev", 2, 2, interaction=0.7)


@pytest.mark.parametrize(
    ("hamiltonian", "initial", "sites"),
    [
        (RING.hamiltonian, FermionicAnsatz.singlets(3, [(0, 2)], occupied=[2]), spinful(3)),
        (BLOCKED, FermionicAnsatz(6, [0, 2, 4], []), [(0, 3), (1, 4), (2, 5)]),
        (KITAEV.hamiltonian, KITAEV.initial, [(0,), (1,), (2,), (3,)]),
    ],
)
def test_far_bonds_phases_and_pairing_keep_their_signs(hamiltonian, initial, sites):
    task = task_of(hamiltonian, initial, sites, count=1)
    assert_solves(MatrixProductSolver(task), task, hamiltonian, 1e-4)


def test_values_stop_before_they_go_wrong(monkeypatch):
    monkeypatch.setattr(matrix_products, "BOND_DIMENSION", 16)
    model = lattice_model("hubbard", 6)
    task = task_of(model.hamiltonian, model.initial, spinful(6), count=8)
    given = list(MatrixProductSolver(task).exact(1))
    due = list(SectorSolver.of(task).exact(1))[: len(given)]
    assert 1 < len(given) < 8
    assert np.abs(np.subtract(given, due)).max() < matrix_products.TOLERANCE

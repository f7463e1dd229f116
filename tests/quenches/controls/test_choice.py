import sys

import pytest

from qiskit_tt_mappers import lattice_model
from qiskit_tt_workflows.quenches.controls import matrix_products, sector
from qiskit_tt_workflows.quenches.controls.choice import find_controls
from tests.quenches.tasks import spinful, task_of


def controls_of(sites, interaction=4, count=2):
    model = lattice_model("hubbard", sites, interaction=interaction)
    return find_controls(task_of(model.hamiltonian, model.initial, spinful(sites), count=count))


@pytest.mark.parametrize(("sites", "interaction", "name"), [(3, 4, "9 states"), (40, 0, "free")])
def test_exact_controls_are_taken_where_they_can_be_had(sites, interaction, name):
    controls = controls_of(sites, interaction)
    assert name in controls.note and (len(controls.exact), len(controls.noiseless)) == (41, 2)


def test_an_approximation_says_how_far_it_reaches(monkeypatch):
    monkeypatch.setattr(sector, "MAX_ENTRIES", 0)
    monkeypatch.setattr(matrix_products, "BOND_DIMENSION", 16)
    controls = controls_of(6, count=6)
    assert f"After time {0.3 * (len(controls.exact) - 1):g} there is none" in controls.note
    assert controls.approximate


def test_without_tenpy_a_wide_lattice_says_that_there_is_none(monkeypatch):
    monkeypatch.setitem(sys.modules, "tenpy", None)
    controls = controls_of(20)
    assert (
        controls.exact == [] and "no classical control" in controls.note and "mps" in controls.note
    )

import pytest

from qiskit_tt_workflows.molecules import path as module
from qiskit_tt_workflows.molecules import relaxation
from tests.chemistry.systems import workload


def test_a_truncated_energy_is_near_the_exact_one_and_says_what_it_dropped(monkeypatch):
    monkeypatch.setattr(relaxation, "SEARCH_DETERMINANTS", 40)
    path = module.TrialPath(workload("h2o"), 14)
    assert path.reaches(20)
    exact = path.evaluate(20)
    monkeypatch.setattr(module, "_FINAL_REMOVALS", 55 * (exact.determinants * 2 // 3))
    cut = path.evaluate(20)
    assert exact.dropped_weight == 0 < cut.dropped_weight < 1e-4
    assert cut.determinants < exact.determinants
    assert cut.energy == pytest.approx(exact.energy, abs=3e-4)  # Hartree-Fock is 0.05 away.
    assert path.rough_energy(20) == pytest.approx(exact.energy, abs=1e-3)

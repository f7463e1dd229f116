import pytest

from qiskit_tt_workflows.molecules import path as module
from qiskit_tt_workflows.molecules import relaxation
from tests.chemistry.systems import workload


def test_a_truncated_energy_is_near_the_exact_one_and_says_what_it_dropped(monkeypatch):
    monkeypatch.setattr(relaxation, "SEARCH_DETERMINANTS", 40)
    path = module.Path(workload("h2o"), 14)
    assert path.reaches(20)
    exact = path.energy(20)
    monkeypatch.setattr(module, "_FINAL_REMOVALS", 55 * (exact.determinants * 2 // 3))
    cut = path.energy(20)
    assert exact.dropped_weight == 0 < cut.dropped_weight < 1e-5
    assert cut.determinants < exact.determinants
    assert cut.value == pytest.approx(exact.value, abs=1e-4)
    assert path.rough_energy(20) == pytest.approx(exact.value, abs=1e-3)

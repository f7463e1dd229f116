from qiskit_tt_workflows.molecules import gathering, start
from tests.chemistry.systems import mixed, workload


def test_without_pyscf_the_fallback_is_named(monkeypatch):
    def missing(*_):
        raise ImportError

    monkeypatch.setattr(gathering, "uccsd_angles", missing)
    found = start.choose_start(workload("h4"))
    assert found.amplitudes == "MP2"
    assert "needs PySCF" in found.notes[0]


def test_the_window_freezes_the_core_of_water(monkeypatch):
    monkeypatch.setattr(start, "WINDOW", 4)
    found = start.choose_start(mixed(workload("h2o")))
    assert (found.core, found.integrals.particles) == (3, (2, 2))

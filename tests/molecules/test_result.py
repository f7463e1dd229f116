from dataclasses import replace

from qiskit_tt_workflows import Prediction


def test_the_method_says_whether_the_energy_is_exact():
    exact = Prediction(-1.0, -0.9, 1200, 0.0, "CCSD", (), (), ())
    assert exact.method == "exact, on all 1,200 determinants of the state"
    assert "all but 3e-07" in replace(exact, dropped_weight=3e-7).method

from dataclasses import replace

from qiskit_tt_workflows import Estimate


def test_the_warning_follows_the_signal():
    good = Estimate(-1.0, 0.01, -0.8, -0.9, -0.85, 0.001, 0.8, True, 1.0, 1000)
    assert good.warning is None
    assert "weak: noise left 20.0%" in replace(good, signal=0.2).warning
    assert "gone" in replace(good, signal=0.5, reliable=False).warning

import pytest

from qiskit_tt_cli.energy_tables import cost_line, show_energy


def shown(capsys, classical, fci):
    figures = {"file": "h2", "electrons": 2, "modes": 4, "device": "heron", "noise": "typical"}
    figures["circuit"] = {"qubits": 1, "two_qubit_gates": 0}
    figures["energies"] = {"hartree_fock": -1.1, "circuit": None, "fci": fci}
    result = {"value": -1.12, "error": 0.002, "raw": -0.9, "classical": classical, "signal": 0.8}
    show_energy(figures | {"estimate": result})
    return " ".join(capsys.readouterr().out.split())


def test_only_known_energies_are_shown(capsys):
    text = shown(capsys, -1.1, -1.125)
    assert "Corrected -1.120000 ± 0.002000 5.0 Raw -0.900000 225.0" in text
    assert "simulated on heron" in text and "without noise" not in text and "subspace" not in text
    assert "FCI" not in shown(capsys, -1.1, None)


@pytest.mark.parametrize(("classical", "is_said"), [(-1.117, True), (-1.115, False)])
def test_a_device_that_adds_nothing_is_said_to(capsys, classical, is_said):
    assert ("added nothing" in shown(capsys, classical, None)) == is_said


@pytest.mark.parametrize(("seconds", "words"), [(90.2, "90 s"), (270, "4.5 min")])
def test_the_cost_is_in_seconds_or_minutes(seconds, words):
    line = cost_line({"shots": 10**6, "circuits": 1200, "jobs": 2, "device_seconds": seconds})
    assert "1,000,000 shots" in line and f"about {words} on" in line

import pytest

from qiskit_tt_cli.energy_tables import show_energy, spin_lines


def shown(capsys, classical, fci, control="twin"):
    result = {"value": -1.12, "error": 0.002, "raw": -0.9, "signal": 0.8}
    result |= {"classical": classical, "control": control}
    show_energy(
        {"energies": {"hartree_fock": -1.1, "circuit": None, "fci": fci}, "estimate": result}
    )
    return " ".join(capsys.readouterr().out.split())


def test_only_known_energies_are_shown(capsys):
    text = shown(capsys, -1.1, -1.125)
    assert "Measured, corrected -1.120000 ± 0.002000 5.0 Measured, raw -0.900000 225.0" in text
    assert "without noise" not in text and "subspace" not in text
    assert "FCI" not in shown(capsys, -1.1, None)


@pytest.mark.parametrize(("classical", "is_said"), [(-1.117, True), (-1.115, False)])
def test_a_device_that_adds_nothing_is_said_to(capsys, classical, is_said):
    assert ("added nothing" in shown(capsys, classical, None)) == is_said
    assert "only tests the device" in shown(capsys, classical, None, control="exact")


@pytest.mark.parametrize(("square", "is_doubted"), [(2.0, True), (1e-9, False), (None, False)])
def test_another_spin_of_fci_is_named(square, is_doubted):
    text = spin_lines({"spin": {"unpaired": 0, "fci_square": square}})
    assert "taken as a singlet" in text and ("a triplet" in text) == is_doubted

import json
import subprocess
import sys

import pytest

from tests.estimation.cases import molecule
from tests.helpers import ROOT, WORKLOADS

H2, H4 = ROOT / "examples" / "h2.fcidump", WORKLOADS / "h4.fcidump"
QUICK = ("--effort", 0.03, "--jobs", 1, "--shots", 200_000)


@pytest.fixture(autouse=True)
def in_an_empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def test_from_a_molecule_to_an_energy_and_again_in_another_process(run, tmp_path):
    extras = ("--max-gates", 12, "--sqd", "--max-strings", 3, "--save", "e.json", "--plot", "e.png")
    status, out, err = run("run", H4, "--device", "heron", "--json", *QUICK, *extras)
    figures, record = json.loads(out), json.loads((WORKLOADS / "molecules.json").read_text())["h4"]
    result, known = figures["estimate"], figures["energies"]
    assert status == 0 and "shots in" in err and "on an IBM device" in err
    totals = [record[key] + record["constant"] for key in ("fci_energy", "hf_energy")]
    assert [known["fci"], known["hartree_fock"]] == pytest.approx(totals)
    assert figures["circuit"]["two_qubit_gates"] <= 12 and figures["noise"] == "typical"
    miss = abs(result["value"] - known["circuit"])
    assert miss < 3 * result["error"] < result["raw"] - known["circuit"]
    assert known["fci"] < figures["sqd"]["energy"] < known["hartree_fock"]
    assert (tmp_path / "e.png").read_bytes().startswith(b"\x89PNG")
    command = [sys.executable, "-m", "qiskit_tt_cli", "finish", tmp_path / "e.json"]
    again = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    for words in (
        f"{result['value']:.6f}",
        f"± {result['error']:.6f}",
        "Measured, raw",
        "simulated",
        "FCI",
    ):
        assert words in again


def test_a_saved_circuit_must_fit_the_molecule_and_the_device(run):
    compiled = molecule()[0]
    compiled.save("c.json")
    compiled.with_angles([-angle for angle in compiled.ansatz.angles]).save("upside.json")
    status, out, _ = run("run", H4, "--circuit", "c.json", "--device", "line:8", "--json", *QUICK)
    assert json.loads(out)["circuit"]["two_qubit_gates"] == compiled.two_qubit_gates
    for file, device, words in (
        (H2, "line:8", "Give the molecule"),
        (H4, "eagle", "not fit eagle"),
    ):
        status, _, err = run("run", file, "--circuit", "c.json", "--device", device)
        assert status == 1 and words in err
    _, _, err = run("run", H4, "--circuit", "upside.json", "--device", "line:8", "--dry-run")
    assert "raise the energy" in err


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        ((H2, "--shots", 20), 1, "too few"),
        ((H2, "--plot", "e.gif"), 2, ".png"),
        ((H2, "--circuit", H4, "--max-gates", 3), 2, "excludes"),
        ((ROOT / "tests/formats/v1/compiled_h2.json",), 2, "--circuit"),
    ],
)
def test_bad_arguments_get_one_line(run, arguments, code, words):
    status, out, err = run("run", *arguments, "--jobs", 1)
    assert status == code and "Total energy" not in out and words in err.splitlines()[-1]


def test_oxygen_says_its_spin_and_that_fci_has_another(run, tmp_path):
    (tmp_path / "o2.xyz").write_text("2\n\nO 0 0 0\nO 0 0 1.21\n")
    flags = ("--active-space", 2, 2, "--max-gates", 2, "--device", "line:4", "--dry-run")
    status, out, _ = run("run", "o2.xyz", *flags, *QUICK[:4], "--shots", "1e5")
    assert status == 0 and "taken as a singlet" in out and "it is a triplet" in out
    assert out.index("Jordan-Wigner") < out.index("Spin")

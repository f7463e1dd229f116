import csv

from qiskit_tt_cli.scan_tables import save_csv, show_scan

POINT = {
    "circuit": {"two_qubit_gates": 7},
    "hartree_fock": -1.0,
    "noiseless": -1.1,
    "spin_square": 0.0,
    "notes": [],
}
ESTIMATE = {"value": -1.09, "error": 0.01, "raw": -0.9, "classical": -1.1, "reliable": True}
FIGURES = {
    "file": "a.xyz",
    "device": "heron",
    "noise": "typical",
    "coordinate": "O0–O1, Å",
    "points": [
        POINT | {"coordinate": 1.2, "fci": -1.2, "fci_spin_square": 2.0, "estimate": ESTIMATE},
        POINT
        | {"coordinate": 3, "fci": None, "fci_spin_square": None}
        | {"estimate": ESTIMATE | {"reliable": False}},
    ],
}


def test_noise_is_not_shown_as_a_value_and_another_spin_is_named(capsys):
    show_scan(FIGURES)
    assert {" ".join(line.split()) for line in capsys.readouterr().out.splitlines()} >= {
        "1.2 7 -1.0000 -1.1000 -1.2000 -1.0900 ± 0.0100",
        "3 7 -1.0000 -1.1000 too large only noise",
        "At 1.2: The circuit's state and FCI's differ in their total spin.",
    }


def test_the_csv_leaves_what_is_unknown_empty(tmp_path):
    save_csv(FIGURES, tmp_path / "t")
    first, second = csv.DictReader((tmp_path / "t").read_text().splitlines())
    assert (first["value"], first["fci"], second["fci"]) == ("-1.09", "-1.2", "")
    assert second["reliable"] == "False"

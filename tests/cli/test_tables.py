from qiskit_tt_cli.tables import show_baseline, show_circuit, show_energies, show_map

HEAD = {"file": "[red]h2", "device": "line:4", "modes": 4}


def lines(capsys):
    return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]


def test_a_compiled_circuit_and_what_was_out_of_reach(capsys):
    figures = HEAD | {
        "electrons": 2,
        "ansatz": "uccsd",
        "generators": 1,
        "method": "frame",
        "circuit": {"qubits": 4, "two_qubit_gates": 1234, "two_qubit_depth": 5, "depth": 6},
        "baseline": None,
        "baseline_note": "it is slow.",
        "energies": {"hartree_fock": -1.1, "circuit": None, "fci": -1.125},
    }
    for show in (show_circuit, show_baseline, show_energies):
        show(figures)
    assert set(lines(capsys)) >= {
        "[red]h2: 2 electrons in 4 modes; UCCSD with 1 excitation, on line:4",
        "Frame search 4 1,234 5 6",
        "Not compared with Qiskit: it is slow.",
        "Hartree-Fock -1.10000000 25.000",
        "Circuit, simulated too large",
    }


def test_a_row_for_each_mapper(capsys):
    weights = {"terms": 1500, "total_weight": 3200, "mean_weight": 32 / 15, "max_weight": 4}
    show_map(HEAD | {"mappers": {"parity": weights}})
    assert "parity 1,500 3,200 2.13 4" in lines(capsys)

from qiskit_tt_cli.tables import show_compile, show_map

HEAD = {"file": "[red]h2", "device": "line:4", "modes": 4}


def lines(capsys):
    return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]


def test_a_compiled_circuit_and_what_was_out_of_reach(capsys):
    figures = HEAD | {
        "electrons": 2,
        "ansatz": "uccsd",
        "generators": 1,
        "method": "frame",
        "baseline": None,
    }
    figures["circuit"] = {"qubits": 4, "two_qubit_gates": 1234, "two_qubit_depth": 5, "depth": 6}
    show_compile(figures | {"energies": {"hartree_fock": -1.1, "circuit": None, "fci": -1.125}})
    assert set(lines(capsys)) >= {
        "[red]h2: 2 electrons in 4 modes; uccsd with 1 generators, on line:4",
        "frame 4 1,234 5 6",
        "Jordan-Wigner, level 3" + " not run" * 4,
        "Hartree-Fock -1.10000000 25.000",
        "Circuit, simulated too large",
    }


def test_a_row_for_each_mapper(capsys):
    weights = {"terms": 1500, "total_weight": 3200, "mean_weight": 32 / 15, "max_weight": 4}
    show_map(HEAD | {"mappers": {"parity": weights}})
    assert "parity 1,500 3,200 2.13 4" in lines(capsys)

import json

import pytest
from pyscf import fci, gto
from qiskit import qasm3, qpy
from qiskit_aer.primitives import EstimatorV2

from qiskit_tt_mappers import load_mapper, load_observable
from qiskit_tt_workflows.reports import figures as report
from tests.cli.files import H2, LIH
from tests.helpers import WORKLOADS, expectation, molecule
from transpiler_passes import CompiledAnsatz


def test_the_main_job_and_its_files(run, tmp_path):
    files = [
        part
        for name in ("qpy", "qasm", "observable", "mapper", "save")
        for part in (f"--{name}", tmp_path / name)
    ]
    status, out, _ = run("compile", LIH, "--device", "eagle", "--effort", 0.02, "--json", *files)
    figures = json.loads(out)
    energies, record = (
        figures["energies"],
        json.loads((WORKLOADS / "molecules.json").read_text())["lih"],
    )
    assert (
        status == 0
        and figures["circuit"]["two_qubit_gates"] < figures["baseline"]["two_qubit_gates"] / 4
    )
    assert energies["fci"] == pytest.approx(record["fci_energy"] + record["constant"])
    assert energies["hartree_fock"] == pytest.approx(record["hf_energy"] + record["constant"])
    assert (
        0 < energies["circuit"] - energies["fci"] < (energies["hartree_fock"] - energies["fci"]) / 4
    )
    with open(tmp_path / "qpy", "rb") as file:
        [circuit] = qpy.load(file)
    for read in (circuit, qasm3.load(tmp_path / "qasm")):
        assert expectation(read, load_observable(tmp_path / "observable")) == pytest.approx(
            energies["circuit"]
        )
    assert (
        CompiledAnsatz.load(tmp_path / "save").mapper.encoding()
        == load_mapper(tmp_path / "mapper").encoding()
    )


@pytest.mark.parametrize(
    "options",
    [["--ansatz", "adapt", "--accuracy", 1e-5], ["--angles", "ccsd", "--method", "bonsai"]],
)
def test_an_open_shell_geometry_on_a_fake_backend(run, tmp_path, options):
    (tmp_path / "h3.xyz").write_text("3\n\nH 0 0 0\nH 0 0 1\nH 0 0 2\n")
    out = run(
        "compile",
        tmp_path / "h3.xyz",
        "--spin",
        1,
        "--device",
        "fake_guadalupe",
        "--effort",
        0.1,
        "--json",
        *options,
    )[1]
    assert json.loads(out)["energies"]["circuit"] == pytest.approx(
        molecule("H 0 0 0; H 0 0 1; H 0 0 2", spin=1)[1], abs=5e-4
    )


@pytest.mark.parametrize("device", ["line:9", "fake_guadalupe", "eagle"])
def test_circuit_and_observable_run_together_on_a_wider_device(run, tmp_path, device):
    files = [
        part for name in ("qpy", "qasm", "observable") for part in (f"--{name}", tmp_path / name)
    ]
    out = run("compile", H2, "--device", device, "--no-baseline", "--json", *files)[1]
    observable = load_observable(tmp_path / "observable")
    with open(tmp_path / "qpy", "rb") as file:
        circuits = [qasm3.load(tmp_path / "qasm"), *qpy.load(file)]
    assert [circuit.num_qubits for circuit in circuits] == [observable.num_qubits] * 2
    estimator = EstimatorV2(options={"backend_options": {"method": "matrix_product_state"}})
    for result in estimator.run([(circuit, observable) for circuit in circuits]).result():
        assert result.data.evs == pytest.approx(json.loads(out)["energies"]["circuit"])


def test_the_readers_flags(run, tmp_path):
    def energy(name, text, *flags):
        (tmp_path / name).write_text(text)
        quick = ("--device", "line:8", "--effort", 0.02, "--no-baseline", "--json")
        return json.loads(run("compile", tmp_path / name, *quick, *flags)[1])["energies"]["fci"]

    frames = "2\n\nH 0 0 0\nH 0 0 3\n2\ncharge=1\nHe 0 0 0\nH 0 0 1.5\n"
    flags = ("--frame", -1, "--unit", "bohr", "--basis", "He=6-31g", "--no-stable")
    ion = gto.M(
        atom="He 0 0 0; H 0 0 1.5", unit="bohr", basis={"He": "6-31g", "H": "sto-3g"}, charge=1
    )
    assert energy("a.extxyz", frames, *flags) == pytest.approx(
        fci.FCI(ion.RHF().run(verbose=0)).kernel()[0]
    )
    pair_hopping = "&FCI NORB=2,NELEC=2 /\n-1 2 1 2 1\n0 1 1 0 0\n-3 1 1 1 1\n-3 1 1 2 2\n"
    assert [
        energy("b", pair_hopping, "--symmetry", symmetry, "--no-reorder")
        for symmetry in ("eightfold", "fourfold")
    ] == pytest.approx([-4, -(3 + 13**0.5) / 2])


def test_tables_and_map(run):
    assert "-1.1373" in run("compile", H2)[1] and "clifford_annealed" in run("map", H2)[1]
    mappers = json.loads(run("map", H2, "--json")[1])["mappers"]
    assert (
        mappers["jordan_wigner"]["total_weight"],
        mappers["clifford_annealed"]["total_weight"],
    ) == (32, 26)


def test_our_result_is_printed_before_qiskit_starts_and_a_slow_comparison_waits_to_be_asked(
    run, monkeypatch, capsys
):
    real, printed = report.baseline, []
    monkeypatch.setattr(report, "_LETTER_SECONDS", 1.0)
    monkeypatch.setattr(
        report, "baseline", lambda *given: printed.append(capsys.readouterr().out) or real(*given)
    )
    arguments = ("compile", H2, "--device", "line:4", "--effort", 0.03)
    assert "about 32 s. Add --baseline" in run(*arguments)[1] and not printed
    assert "Jordan-Wigner, level 3" in run(*arguments, "--baseline")[1]
    assert "Frame search" in printed[0]
    assert json.loads(run(*arguments, "--json")[1])["baseline"]["two_qubit_gates"] > 0


def test_a_method_without_a_last_frame_gets_no_warning_for_flags_that_were_not_given(run):
    flags = ("--device", "line:4", "--method", "bonsai", "--no-baseline")
    assert run("compile", H2, *flags)[::2] == (0, "")


def test_an_odd_number_of_active_electrons_is_named(run):
    status, _, err = run("compile", LIH, "--active-space", 3, 3)
    assert status == 1 and "must be even" in err

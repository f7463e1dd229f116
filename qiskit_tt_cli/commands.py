"""What each subcommand calls."""

import io
import json
from typing import Any

import click
from qiskit import QuantumCircuit, qasm3, qpy
from qiskit_nature.second_q.problems import ElectronicStructureProblem

from qiskit_tt_cli import budget, tables
from qiskit_tt_mappers import (
    FermionicAnsatz,
    adapt_vqe,
    get_device,
    read_fcidump,
    read_xyz,
    write_fcidump,
)
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.chemistry.integrals import check_problem, electronic_hamiltonian
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.targets import Device
from qiskit_tt_mappers.documents import write_atomically
from qiskit_tt_mappers.io.observables import save_observable
from qiskit_tt_workflows.reports import figures as report
from transpiler_passes.compile import compile_ansatz

Options = dict[str, Any]
_XYZ_SUFFIXES = (".xyz", ".extxyz", ".exyz")
_XYZ_OPTIONS = ("basis", "ecp", "charge", "spin", "frame", "unit", "stable")
_FCIDUMP_OPTIONS = ("symmetry", "reorder")


def read_problem(options: Options) -> ElectronicStructureProblem:
    """Reads FILE with the reader that its suffix names. A flag of the other reader is an error."""
    xyz, fcidump = (
        {name: options[name] for name in names if options[name] not in (None, ())}
        for names in (_XYZ_OPTIONS, _FCIDUMP_OPTIONS)
    )
    is_xyz = options["file"].suffix.lower() in _XYZ_SUFFIXES
    if stray := fcidump if is_xyz else xyz:
        flag, kind = min(stray).replace("_", "-"), "an FCIDUMP" if is_xyz else "an .xyz"
        raise click.UsageError(f"--{flag} needs {kind} file.")
    if not is_xyz:
        return read_fcidump(options["file"], active_space=options["active_space"], **fcidump)
    for name, default in (("basis", {"default": "sto-3g"}), ("ecp", {})):
        if name in xyz:
            entries = (entry.rpartition("=") for entry in xyz[name])
            xyz[name] = default | {element or "default": value for element, _, value in entries}
    return read_xyz(options["file"], active_space=options["active_space"], **xyz)


def qasm_of(circuit: QuantumCircuit) -> bytes:
    """OpenQASM 3 that declares every qubit, so that it loads as wide as its observable.

    With a layout, Qiskit writes physical qubits, and loads none above the highest that has a gate.
    """
    return qasm3.dumps(QuantumCircuit(circuit.num_qubits).compose(circuit)).encode()


def _inputs(options: Options) -> tuple[ElectronicStructureProblem, Device, Options]:
    search = {"seed": options["seed"], "effort": options["effort"], "n_jobs": options["jobs"]}
    Settings(**search)
    device, problem = get_device(options["device"]), read_problem(options)
    if options.get("method") != "frame":  # The frame search needs only the qubits that vary.
        DeviceGraph.of(device).check_fits(2 * check_problem(problem)[0], "the molecule")
    return problem, device, search


def run_compile(options: Options) -> None:
    """``qiskit-tt compile``."""
    problem, device, search = _inputs(options)
    if options["objective"]:
        search["objective"] = options["objective"]
    given, extra = problem, {"ansatz": options["ansatz"]}
    if options["max_gates"] is not None:
        (problem, compiled), found = budget.compile_to_budget(options, given, device, search)
        hamiltonian = report.total_hamiltonian(problem)
        extra = {"ansatz": "budget", "budget": found}
    else:
        if options["ansatz"] == "adapt":
            ansatz = adapt_vqe(problem, pool=options["pool"], accuracy=options["accuracy"])
        else:
            ansatz = FermionicAnsatz.uccsd(problem, angles=options["angles"])
        hamiltonian = report.total_hamiltonian(problem)
        compiled = compile_ansatz(
            ansatz, device, options["method"], hamiltonian=hamiltonian, **search
        )
    compiled.verify(device)
    observable = compiled.observable(hamiltonian)
    if options["qpy"]:
        qpy.dump(compiled.circuit, buffer := io.BytesIO())
        write_atomically(options["qpy"], buffer.getvalue())
    if options["qasm"]:
        write_atomically(options["qasm"], qasm_of(compiled.circuit))
    if options["observable"]:
        save_observable(observable, options["observable"])
    if options["mapper"]:
        compiled.mapper.save(options["mapper"])
    if options["save"]:
        compiled.save(options["save"])
    if options["fcidump"]:
        write_fcidump(problem, options["fcidump"])
    figures = extra | report.compile_report(
        given, compiled, observable, device, compare=options["baseline"]
    )
    if options["plot"]:
        budget.save_plot(figures, options["plot"])
    _show(options, figures, tables.show_compile)


def run_map(options: Options) -> None:
    """``qiskit-tt map``."""
    problem, device, search = _inputs(options)
    hamiltonian = electronic_hamiltonian(problem)
    mappers = report.all_mappers(hamiltonian, device, anneal=options["anneal"], **search)
    weights = {name: report.weights(mapper.map(hamiltonian)) for name, mapper in mappers.items()}
    lightest = min(weights, key=lambda name: weights[name]["total_weight"])
    if options["mapper"]:
        mappers[lightest].save(options["mapper"])
    figures = {"modes": problem.num_spin_orbitals, "mappers": weights, "lightest": lightest}
    _show(options, figures, tables.show_map)


def _show(options: Options, figures: Options, as_tables: Any) -> None:
    figures = {"file": str(options["file"]), "device": options["device"], **figures}
    if options["as_json"]:
        click.echo(json.dumps(figures, indent=2))
    else:
        as_tables(figures)

"""What ``compile`` and ``map`` call, and the reader of molecules that all subcommands share."""

import io
import json
import math
from collections.abc import Callable, Sequence
from typing import Any

import click
from qiskit import QuantumCircuit, QuantumRegister, qasm3, qpy
from qiskit.quantum_info import SparsePauliOp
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
from qiskit_tt_mappers.chemistry.integrals import (
    check_problem,
    electronic_hamiltonian,
    total_hamiltonian,
)
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.targets import Device
from qiskit_tt_mappers.documents import write_atomically
from qiskit_tt_mappers.io.observables import save_observable
from qiskit_tt_mappers.progress import Progress
from qiskit_tt_workflows.reports import figures as report
from transpiler_passes import CompiledAnsatz, compile_ansatz

Options = dict[str, Any]
XYZ_SUFFIXES = (".xyz", ".extxyz", ".exyz")
_XYZ_OPTIONS = ("basis", "ecp", "charge", "spin", "frame", "unit", "stable")
_FCIDUMP_OPTIONS = ("symmetry", "reorder")
_BASELINE_SECONDS = 4.0
"""The comparison with Qiskit is made unasked if it takes no more than this."""
_BASELINE_SECONDS_PER_EFFORT = 10.0
"""Who waits for a longer search waits this much longer for the comparison, up to effort 1."""
_BASELINE_SECONDS_FOR_JSON = 120.0
"""A script that reads the JSON expects the comparison, and nobody watches it wait."""


def read_problem(options: Options) -> ElectronicStructureProblem:
    """Reads FILE with the reader that its suffix names. A flag of the other reader is an error."""
    file = options["file"]
    xyz = _given(options, _XYZ_OPTIONS)
    fcidump = _given(options, _FCIDUMP_OPTIONS)
    if file.suffix.lower() not in XYZ_SUFFIXES:
        if xyz:
            raise click.UsageError(f"--{min(xyz)} needs an .xyz file.")
        with Progress("Reading the integrals"):
            return read_fcidump(file, active_space=options["active_space"], **fcidump)
    if fcidump:
        raise click.UsageError(f"--{min(fcidump)} needs an FCIDUMP file.")
    if "basis" in xyz:
        xyz["basis"] = {"default": "sto-3g"} | _by_element(xyz["basis"])
    if "ecp" in xyz:
        xyz["ecp"] = _by_element(xyz["ecp"])
    with Progress("Solving Hartree-Fock"):
        return read_xyz(file, active_space=options["active_space"], **xyz)


def _given(options: Options, names: Sequence[str]) -> Options:
    return {name: options[name] for name in names if options[name] not in (None, ())}


def _by_element(entries: Sequence[str]) -> dict[str, str]:
    """Reads arguments of the form [ELEMENT=]NAME."""
    parts = [entry.rpartition("=") for entry in entries]
    return {element or "default": name for element, _, name in parts}


def write_compiled(
    options: Options, compiled: CompiledAnsatz, circuits: Sequence[QuantumCircuit]
) -> None:
    """Writes ``--mapper``, ``--save``, ``--qpy`` with all circuits, and ``--qasm`` with one."""
    if options["qpy"]:
        buffer = io.BytesIO()
        qpy.dump(list(circuits), buffer)
        write_atomically(options["qpy"], buffer.getvalue())
    if options["qasm"]:
        write_atomically(options["qasm"], _qasm_of(circuits[0]))
    if options["mapper"]:
        compiled.mapper.save(options["mapper"])
    if options["save"]:
        compiled.save(options["save"])


def _qasm_of(circuit: QuantumCircuit) -> bytes:
    """OpenQASM 3 that declares every qubit, so that it loads as wide as its observable.

    With a layout, Qiskit writes physical qubits, and loads none above the highest that has a gate.
    """
    plain = QuantumCircuit(QuantumRegister(circuit.num_qubits, "q"), circuit.clbits, *circuit.cregs)
    return qasm3.dumps(plain.compose(circuit)).encode()


def _inputs(options: Options) -> tuple[ElectronicStructureProblem, Device, Options]:
    """The molecule, the device, and the arguments that every search takes."""
    search = {"seed": options["seed"], "effort": options["effort"], "n_jobs": options["jobs"]}
    Settings(**search)  # This refuses a bad one before the long part.
    device = get_device(options["device"])
    problem = read_problem(options)
    if options.get("method") != "frame":  # The frame search needs only the qubits that vary.
        DeviceGraph.of(device).check_fits(2 * check_problem(problem)[0], "the molecule")
    return problem, device, search


def run_compile(options: Options) -> None:
    """``qiskit-tt compile``. Each table is printed as soon as its figures are known."""
    given, device, search = _inputs(options)
    if options["objective"]:
        search["objective"] = options["objective"]
    figures = _heading(options)
    if options["max_gates"] is None:
        problem = given
        figures["ansatz"] = options["ansatz"]
        compiled = _compiled_ansatz(options, problem, device, search)
    else:
        figures["ansatz"] = "budget"
        molecule, figures["budget"] = budget.compile_to_budget(options, given, device, search)
        problem, compiled = molecule
    with Progress("Checking the circuit"):
        compiled.verify(device)
        observable = compiled.observable(total_hamiltonian(problem))
    with Progress("Writing the files"):
        _write_files(options, problem, compiled, observable)

    def show(as_table: Callable[[Options], None]) -> None:
        if not options["as_json"]:
            as_table(figures)

    figures |= report.circuit_report(compiled)
    show(tables.show_circuit)
    figures |= _baseline(options, compiled.ansatz, device)
    show(tables.show_baseline)
    figures["energies"] = report.energy_report(given, compiled, observable)
    show(tables.show_energies)
    if options["plot"]:
        budget.save_plot(figures, options["plot"])
    if options["as_json"]:
        click.echo(json.dumps(figures, indent=2))


def _compiled_ansatz(
    options: Options, problem: ElectronicStructureProblem, device: Device, search: Options
) -> CompiledAnsatz:
    with Progress("Building the ansatz"):
        if options["ansatz"] == "adapt":
            ansatz = adapt_vqe(problem, pool=options["pool"], accuracy=options["accuracy"])
        else:
            ansatz = FermionicAnsatz.uccsd(problem, angles=options["angles"])
    with Progress("Compiling the circuit"):
        if options["method"] == "frame":
            search = search | {"hamiltonian": total_hamiltonian(problem)}
        elif options["method"] == "treespilation":
            search = search | {"cost": "shared"}
        return compile_ansatz(ansatz, device, options["method"], **search)


def _write_files(
    options: Options,
    problem: ElectronicStructureProblem,
    compiled: CompiledAnsatz,
    observable: SparsePauliOp,
) -> None:
    write_compiled(options, compiled, [compiled.circuit])
    if options["observable"]:
        save_observable(observable, options["observable"])
    if options["fcidump"]:
        write_fcidump(problem, options["fcidump"])


def _baseline(options: Options, ansatz: FermionicAnsatz, device: Device) -> Options:
    """The comparison with Qiskit. With neither flag, it is made only if it is quick."""
    if options["baseline"] is False:
        return {"baseline": None, "baseline_note": None}
    if options["baseline"]:
        max_seconds = math.inf
    elif options["as_json"]:
        max_seconds = _BASELINE_SECONDS_FOR_JSON
    else:
        max_seconds = _BASELINE_SECONDS + _BASELINE_SECONDS_PER_EFFORT * min(1, options["effort"])
    return report.baseline_report(ansatz, device, max_seconds=max_seconds)


def run_map(options: Options) -> None:
    """``qiskit-tt map``."""
    problem, device, search = _inputs(options)
    with Progress("Mapping the Hamiltonian"):
        hamiltonian = electronic_hamiltonian(problem)
        mappers = report.all_mappers(hamiltonian, device, anneal=options["anneal"], **search)
        weights = {name: report.weights(each.map(hamiltonian)) for name, each in mappers.items()}
    lightest = min(weights, key=lambda name: weights[name]["total_weight"])
    if options["mapper"]:
        mappers[lightest].save(options["mapper"])
    figures = _heading(options)
    figures |= {"modes": problem.num_spin_orbitals, "mappers": weights, "lightest": lightest}
    if options["as_json"]:
        click.echo(json.dumps(figures, indent=2))
    else:
        tables.show_map(figures)


def _heading(options: Options) -> Options:
    return {"file": str(options["file"]), "device": options["device"]}

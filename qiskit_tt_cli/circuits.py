"""``qiskit-tt compile`` for a file of fermionic circuits."""

import json
import warnings
from collections.abc import Sequence

import click
from qiskit import QuantumCircuit, transpile

from qiskit_tt_cli.commands import Options, write_compiled
from qiskit_tt_cli.tables import print_sizes
from qiskit_tt_mappers import get_device
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.targets import Device, working_target
from qiskit_tt_mappers.progress import Progress
from qiskit_tt_workflows.reports.figures import sizes
from transpiler_passes import CompiledCircuit, compile_circuit, generate_pass_manager
from transpiler_passes.fermionic_circuits.files import read_circuits
from transpiler_passes.fermionic_circuits.reader import read_circuit
from transpiler_passes.passes.orbital_state import in_place_of
from transpiler_passes.qiskit_io.reading.opening import open_instructions

_METHODS = {"orbital": "Orbital frames", "given": "As given, on lines", "frame": "Frame search"}
_QUICK_BASELINE = 3000
"""Qiskit's level 3 is run unasked on up to this many gates in all, which takes a few seconds."""


def compile_file(options: Options) -> None:
    """Compiles each circuit of the file, checks it, writes the outputs and prints the sizes."""
    device = get_device(options["device"])
    with Progress("Reading the circuit"):
        given = read_circuits(options["file"])
    for name in ("qasm", "mapper", "save"):
        if options[name] and len(given) > 1:
            raise click.UsageError(
                f"--{name} writes one circuit, but {options['file']} has {len(given)}."
            )
    search = {
        "seed": options["seed"],
        "effort": options["effort"],
        "n_jobs": options["jobs"],
        "objective": options["objective"] or "balanced",
        "tolerance": options["tolerance"] or 0.0,
    }
    with Progress("Compiling"):
        if len(given) > 1:
            results = compile_circuit(given, device, **search)
        else:  # Alone, a circuit shows its own progress, and Ctrl-C keeps its best result.
            results = [compile_circuit(given[0], device, **search)]
    with Progress("Checking the gates"):
        for compiled in results:
            compiled.verify(device)
    with Progress("Writing the files"):
        circuits = []
        if options["qpy"] or options["qasm"]:
            pairs = zip(given, results, strict=True)
            circuits = [_to_run(circuit, compiled, device, search) for circuit, compiled in pairs]
        write_compiled(options, results[0], circuits)

    rows = [
        {
            "modes": compiled.ansatz.num_modes,
            "method": compiled.method,
            "distance": compiled.distance,
            "circuit": sizes(compiled.circuit),
        }
        for compiled in results
    ]
    if not options["as_json"]:
        title = (
            f"{options['file']}: {max(row['modes'] for row in rows)} modes, on {options['device']}"
        )
        print_sizes(f"{title}\n", [(_METHODS[row["method"]], row["circuit"]) for row in rows])
        distance = max(row["distance"] for row in rows)
        click.echo(f"\nThe state is proven to be within {distance:.1e} of the given one.")
    baselines = _baselines(given, device, options["baseline"], options["seed"])
    if options["as_json"]:
        for k, row in enumerate(rows):
            row["baseline"] = baselines[k] if baselines else None
        figures = {"file": str(options["file"]), "device": options["device"], "circuits": rows}
        click.echo(json.dumps(figures, indent=2))
    elif baselines:
        print_sizes("", [("Qiskit, level 3", baseline) for baseline in baselines])
    elif options["baseline"] is None:
        click.echo("Not compared with Qiskit. Add --baseline to wait for that.")


def _baselines(
    given: Sequence[QuantumCircuit], device: Device, wanted: bool | None, seed: int
) -> list[dict[str, int]]:
    """The sizes that level 3 gives. With no flag, only if that is quick."""
    if wanted is False:
        return []
    # Qiskit goes by a gate's name, which a file may have given another meaning.
    opened = [open_instructions(circuit).circuit for circuit in given]
    if wanted is None and sum(len(circuit.data) for circuit in opened) > _QUICK_BASELINE:
        return []
    if max(circuit.num_qubits for circuit in given) > len(DeviceGraph.of(device).working):
        warnings.warn("Qiskit needs a qubit for each mode, and the device has fewer.", stacklevel=1)
        return []
    with Progress("Comparing with Qiskit"):
        options = {"target": working_target(device), "optimization_level": 3}
        return [sizes(transpile(circuit, seed_transpiler=seed, **options)) for circuit in opened]


def _to_run(
    given: QuantumCircuit, compiled: CompiledCircuit, device: Device, search: Options
) -> QuantumCircuit:
    """A measured circuit keeps its classical bits. Any other is under the result's mapping."""
    measurements = read_circuit(given).measurements
    if not measurements:
        return compiled.circuit
    circuit = in_place_of(given, compiled, measurements, working_target(device))
    if circuit is None:
        circuit = generate_pass_manager(device, qubits_initially_zero=True, **search).run(given)
        warnings.warn(
            f"to keep its classical bits, the written circuit has "
            f"{sizes(circuit)['two_qubit_gates']} two-qubit gates. The result of --save has "
            f"{compiled.two_qubit_gates}, and its bits need decode.",
            stacklevel=1,
        )
    return circuit

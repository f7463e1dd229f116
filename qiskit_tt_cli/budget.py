"""What ``compile --max-gates`` adds to ``compile``."""

import io
import warnings
from pathlib import Path
from typing import Any

from qiskit_nature.second_q.problems import ElectronicStructureProblem

from qiskit_tt_mappers.devices.targets import Device
from qiskit_tt_mappers.documents import write_atomically
from qiskit_tt_mappers.extras import require
from qiskit_tt_mappers.visualization import plot_budget
from qiskit_tt_workflows import CompiledMolecule, compile_molecule

Options = dict[str, Any]


def compile_to_budget(
    options: Options, problem: ElectronicStructureProblem, device: Device, search: Options
) -> tuple[CompiledMolecule, Options]:
    """The best state for ``--max-gates``, and its figures."""
    if options["plot"]:
        require("matplotlib", "--plot")
    needs_orbitals = any(options[name] for name in ("save", "mapper"))
    if options["max_gates"] and needs_orbitals and not options["fcidump"]:
        warnings.warn(
            "the circuit uses new orbitals, so it does not fit FILE. Add --fcidump to keep them.",
            stacklevel=1,
        )
    result = compile_molecule(problem, device, max_gates=options["max_gates"], **search)
    found = result.prediction
    return result, {
        "max_gates": options["max_gates"],
        "energy": found.energy,
        "spin_square": found.spin_square,
        "method": found.method,
        "amplitudes": found.amplitudes,
        "notes": list(found.notes),
        "curve": [list(point) for point in found.curve],
    }


def save_plot(figures: Options, path: Path) -> None:
    """Draws the energy against the gates, in the format that the suffix names."""
    figure = plot_budget(
        {"States on the way to the budget": figures["budget"]["curve"]},
        levels={"Hartree-Fock": figures["energies"]["hartree_fock"]},
        exact=figures["energies"]["fci"],
    )
    figure.savefig(buffer := io.BytesIO(), format=path.suffix[1:].lower(), dpi=150)
    require("matplotlib.pyplot", "--plot").close(figure)
    write_atomically(path, buffer.getvalue())

"""Fingerprints of compiled circuits at fixed seeds, to show that a rewrite changes none.

Run ``python benchmarks/same_circuits.py write FILE`` with one checkout on ``PYTHONPATH``, and
``python benchmarks/same_circuits.py compare FILE`` with the other. A third argument keeps only the
cases whose name holds it.
"""

import hashlib
import json
import math
import sys
from functools import partial
from pathlib import Path

import numpy as np
from qiskit.circuit import Parameter
from qiskit.circuit.library import RZZGate
from qiskit.transpiler import CouplingMap
from qiskit_nature.second_q.hamiltonians.lattices import SquareLattice
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import (
    CompactMapper,
    FermionicAnsatz,
    get_device,
    lattice_model,
    read_fcidump,
)
from qiskit_tt_mappers.devices.targets import bare_target
from transpiler_passes import (
    compile_ansatz,
    compile_evolution,
    generate_pass_manager,
    trotter_circuit,
)

WORKLOADS = Path(__file__).parent / "workloads"
QUICK = {"seed": 1, "effort": 0.03, "n_jobs": 1}


def fingerprint(circuit):
    """The two-qubit gates, and a hash of all gates, their qubits and angles, and the layout."""
    values = np.random.default_rng(0).uniform(-1, 1, circuit.num_parameters)
    rows = [
        [
            gate.name,
            [circuit.find_bit(qubit).index for qubit in gate.qubits],
            [round(float(angle), 8) + 0.0 for angle in gate.params],
        ]
        for gate in circuit.assign_parameters(values).data
    ]
    layout = circuit.layout.final_index_layout() if circuit.layout else None
    digest = hashlib.sha256(json.dumps([rows, layout]).encode()).hexdigest()
    return [circuit.num_nonlocal_gates(), digest[:16]]


def fractional_grid():
    grid = CouplingMap.from_grid(4, 4)
    target = bare_target(grid, "cz")
    couplers = dict.fromkeys(grid.get_edges())
    target.add_instruction(RZZGate(Parameter("θ")), couplers, angle_bounds=[(0, math.pi / 2)])
    return target


def with_terms(model, terms):
    extra = FermionicOp(terms, model.hamiltonian.register_length)
    return model._replace(hamiltonian=model.hamiltonian + extra + extra.adjoint())


def evolution(model, device, **options):
    device = get_device(device) if isinstance(device, str) else device
    options = {"time": 0.9, "steps": 3, **QUICK, **options}
    return compile_evolution(model.hamiltonian, device, occupied=model.occupied, **options).circuit


def compact(model, device, **options):
    mapper = CompactMapper(SquareLattice(3, 3))
    if device is not None:
        device, options["effort"] = get_device(device), 0.01
    return trotter_circuit(model.hamiltonian, mapper, 0.7, device=device, **options)


def ansatz_circuit(ansatz, method, **options):
    options = {} if method == "bonsai" else QUICK | options
    return compile_ansatz(ansatz, get_device("eagle"), method, **options).circuit


def managed(ansatz, method):
    manager = generate_pass_manager(get_device("eagle"), method=method, **QUICK)
    return manager.run(ansatz.to_circuit())


def cases():
    molecule = FermionicAnsatz.uccsd(read_fcidump(WORKLOADS / "h4.fcidump"))
    for method in ("frame", "treespilation", "bonsai"):
        yield f"ansatz {method}", partial(ansatz_circuit, molecule, method)
        yield f"pass manager {method}", partial(managed, molecule, method)
    problem = read_fcidump(WORKLOADS / "lih.fcidump")
    measured = {"hamiltonian": problem.hamiltonian.second_q_op()}
    for angles in ("mp2", None):
        lih = FermionicAnsatz.uccsd(problem, angles=angles)
        yield f"ansatz measured {angles}", partial(ansatz_circuit, lih, "frame", **measured)
    yield "ansatz free", partial(ansatz_circuit, molecule, "frame", preserve_fock=False)
    wide = FermionicAnsatz.trotter(lattice_model("spinless", 70).hamiltonian, range(0, 70, 2), 1.0)
    yield "ansatz wide", partial(ansatz_circuit, wide, "frame")
    square = lattice_model("spinless", 3, 3)
    hubbard = lattice_model("hubbard", 2, 3)
    models = {
        "chain": lattice_model("hubbard", 7),
        "hubbard": hubbard,
        "complex": with_terms(square, {"+_0 -_1": 0.4j, "+_4 +_5": 0.2 + 0.1j, "+_2 -_2": 0.3}),
        "far": with_terms(square, {"+_0 -_4": 0.3, "+_2 -_8": 0.2}),
        "kitaev": lattice_model("kitaev", 2, 4),
        "triangular": lattice_model("hubbard", 2, 3, lattice="triangular"),
        "three modes": with_terms(hubbard, {"+_0 -_2 +_1 -_1": 0.3}),
        "small": lattice_model("hubbard", 3),
    }
    for name, model in models.items():
        for method in ("auto", "sliding", "swap_network", "ladder", "compact", "frame"):
            yield f"evolution {name} {method}", partial(evolution, model, "grid:8x8", method=method)
    for objective in ("gates", "depth", "error"):
        yield f"evolution {objective}", partial(evolution, hubbard, "heron", objective=objective)
    for order in (1, 4):
        yield f"evolution order {order}", partial(evolution, hubbard, "heron", order=order)
    yield "evolution symbolic", partial(evolution, hubbard, "heron", time=Parameter("t"))
    yield "evolution busy", partial(evolution, hubbard, "heron", drop_idle=False)
    yield "evolution rzz", partial(evolution, hubbard, fractional_grid(), time=-4.0)
    yield "evolution long", partial(evolution, models["small"], "heron", method="frame", steps=60)
    yield "evolution wide", partial(evolution, lattice_model("hubbard", 4, 4), "grid:10x10")
    yield "evolution routed", partial(evolution, square, "heron", method="compact")
    for name, model in {
        "square": square,
        "complex": models["complex"],
        "far": models["far"],
    }.items():
        for device in (None, "grid:8x8", "heron"):
            options = {"steps": 2, "order": 2, "occupied": [0, 4]} if device != "heron" else {}
            yield f"trotter {name} {device}", partial(compact, model, device, **options)


def main(action, path, only=""):
    found = {}
    for name, build in cases():
        if only in name:
            try:
                found[name] = fingerprint(build())
            except ValueError:
                found[name] = "refused"
    if action == "write":
        Path(path).write_text(json.dumps(found, indent=1))
        return 0
    saved = json.loads(Path(path).read_text())
    changed = [name for name in found if found[name] != saved[name]]
    for name in changed:
        print(f"{name}: {saved[name]} became {found[name]}")
    refused = list(found.values()).count("refused")
    print(f"{len(found) - len(changed)} of {len(found)} are the same, with {refused} refusals.")
    return 1 if changed else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

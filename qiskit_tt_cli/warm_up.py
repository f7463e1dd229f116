"""``qiskit-tt warm-up``: small jobs that between them call every kernel."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate, XXPlusYYGate
from qiskit_nature.second_q.hamiltonians.lattices import SquareLattice

from qiskit_tt_mappers import (
    CliffordAnnealedMapper,
    CompactMapper,
    adapt_vqe,
    get_device,
    lattice_model,
    lightest_tree_mapper,
)
from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.progress import Progress
from qiskit_tt_workflows import NoisySampler, compile_molecule, estimate
from transpiler_passes import (
    compile_ansatz,
    compile_circuit,
    compile_evolution,
    generate_pass_manager,
)
from transpiler_passes.steps.program import Request
from transpiler_passes.unitaries.by_blocks import block_methods

_QUICK: dict[str, Any] = {"seed": 0, "effort": 0.03, "n_jobs": 1}


def warm_up() -> None:
    """Compiles all kernels into Numba's cache, or loads them from it."""
    jobs: dict[str, Callable[[], None]] = {
        "mappers": _mappers,
        "routing": _routing,
        "molecules": _molecules,
        "dynamics": _dynamics,
        "orbital frames": _orbital_frames,
    }
    with Progress("Compiling kernels", total=len(jobs)) as step, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # The jobs are too small to be sensible.
        for name, job in jobs.items():
            step.advance(0, note=name)
            job()
            step.advance()


def _mappers() -> None:
    hamiltonian = lattice_model("spinless", 2, 2).hamiltonian
    CompactMapper(SquareLattice(2, 2)).map(hamiltonian)
    lightest_tree_mapper(hamiltonian)
    CliffordAnnealedMapper(hamiltonian, progress=False, **_QUICK)
    CliffordAnnealedMapper(hamiltonian, search="best_first", progress=False, **_QUICK)


def _routing() -> None:
    triangle = [PauliString(z=pair) for pair in (0b011, 0b110, 0b101)]
    request = Request(triangle, free_start=True, free_end=True)
    graph = DeviceGraph.of(get_device("line:3"))
    for method in block_methods(request, graph):
        method(Settings(progress=False, **_QUICK), 0.001)


def _molecules() -> None:
    """A chain of four sites with a repulsion on each stands in for a molecule."""
    hopping = -np.eye(4, k=1) - np.eye(4, k=-1)
    orbitals = np.linalg.eigh(hopping)[1]
    repulsion = np.einsum("ip,iq,ir,is->pqrs", orbitals, orbitals, orbitals, orbitals)
    problem = Integrals(
        one_body=(orbitals.T @ hopping @ orbitals,),
        two_body=(repulsion,),
        particles=(2, 2),
        constant=0.0,
    ).to_problem()
    device = get_device("line:8")
    molecule = compile_molecule(problem, device, max_gates=4, progress=False, **_QUICK)
    estimate(molecule, sampler=NoisySampler(device, seed=0), shots=5000, seed=0, progress=False)
    ansatz = adapt_vqe(problem, accuracy=0.03)
    compile_ansatz(ansatz, device, "treespilation", progress=False, **_QUICK).verify()
    compile_ansatz(
        ansatz,
        device,
        "treespilation",
        cost=lambda _, qubits: sum(qubits),
        progress=False,
        **_QUICK,
    )
    mapped = CliffordAnnealedMapper(
        problem.hamiltonian.second_q_op(), progress=False, **_QUICK
    ).map(ansatz.generators[0])
    circuit = QuantumCircuit(8)
    circuit.append(PauliEvolutionGate(mapped, 0.1), circuit.qubits)
    generate_pass_manager(device, **_QUICK).run(circuit)


def _dynamics() -> None:
    model = lattice_model("hubbard", 2, 3)
    compile_evolution(
        model.hamiltonian,
        get_device("heron"),
        occupied=model.occupied,
        time=1.0,
        progress=False,
        **_QUICK,
    )


def _orbital_frames() -> None:
    circuit = QuantumCircuit(4)
    circuit.x([0, 2])
    for _ in range(2):
        for first in (0, 2, 1):
            circuit.append(XXPlusYYGate(0.5), [first, first + 1])
        circuit.cp(0.5, 0, 3)
    compile_circuit(circuit, get_device("line:4"), progress=False, seed=0, effort=0.1, n_jobs=1)

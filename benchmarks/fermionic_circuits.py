"""Circuits of ffsim and qiskit-fermions: ``python -m benchmarks.fermionic_circuits``.

Every result of ours passes ``verify`` on the device. Where it can, Aer also simulates its
gates, and the decoded distribution must be that of ffsim's simulator.

Set ``TRACKER_CIRCUITS`` to a folder of the Quantum Advantage Tracker's impurity circuits for their
rows. The tables ``qdrift`` and ``many`` need qiskit-fermions. ``only=WORD`` picks rows.
"""

import os
import sys
import time
import warnings
from pathlib import Path

import ffsim
import numpy as np
from qiskit import QuantumCircuit, qasm3
from qiskit.primitives import BitArray
from qiskit_ibm_runtime.fake_provider import FakeFez, FakeNighthawk

from benchmarks import fermionic_inputs as inputs
from benchmarks.checks import state_of
from benchmarks.tables import chosen, cpu_timed, header, row
from qiskit_tt_cli.warm_up import warm_up
from qiskit_tt_mappers.ansatz.operations import as_rotations_and_interactions
from qiskit_tt_mappers.devices.targets import working_target
from transpiler_passes import compile_circuit, generate_pass_manager
from transpiler_passes.orbital_frames.generators import circuit_of
from transpiler_passes.orbital_frames.tiers import rotate, tiers_of
from transpiler_passes.qiskit_io.native import check_fit
from transpiler_passes.qiskit_io.simulation import restrict_circuit
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates, two_qubit_depth

SEED = 1
MAX_SIMULATED_WORK = 1e10
"""Two-qubit gates × amplitudes, which is about a minute."""


def size(circuit, backend):
    check_fit(circuit, backend.target)
    return count_two_qubit_gates(circuit), two_qubit_depth(circuit)


def simulate_against_ffsim(compiled, circuit):
    """Whether the gates could be simulated. It fails if their bit strings are not ffsim's."""
    work = compiled.two_qubit_gates << len(compiled.active_qubits)
    if work > MAX_SIMULATED_WORK or circuit.num_qubits > 24:
        return False
    measured = compiled.measured()
    read = [measured.find_bit(g.qubits[0]).index for g in measured.data if g.name == "measure"]
    qubits = read + [qubit for qubit in compiled.active_qubits if qubit not in read]
    chances = abs(state_of(restrict_circuit(compiled.circuit, qubits)).data[: 1 << len(read)]) ** 2
    likely = np.flatnonzero(chances > 1e-14)
    readings = BitArray.from_bool_array(likely[:, None] >> np.arange(len(read)) & 1, order="little")
    bits = compiled.decode(readings).to_bool_array(order="little")
    due = final_state(circuit, compiled.ansatz.occupied)
    strings = bits @ (1 << np.arange(circuit.num_qubits))
    found = np.zeros(len(due.vec))
    found[ffsim.strings_to_addresses(strings, due.norb, due.nelec)] = chances[likely]
    assert abs(found - abs(due.vec) ** 2).sum() < 1e-7
    return True


def final_state(circuit, occupied):
    norb = circuit.num_qubits // 2
    alpha = sum(mode < norb for mode in occupied)
    steps = QuantumCircuit(circuit.num_qubits)
    for gate in circuit.data:
        if "trotter" in gate.name:
            steps.compose(gate.operation.definition.decompose("num_op_sum_jw"), inplace=True)
        else:
            steps.append(gate.operation, [circuit.find_bit(q).index for q in gate.qubits])
    return ffsim.qiskit.final_state_vector(steps, norb=norb, nelec=(alpha, len(occupied) - alpha))


def ffsim_cases(backend):
    """Each name, with a function that gives the circuit and the peer's pass manager."""
    plain = inputs.ffsim_manager(backend)

    def lucj(*molecule, **options):
        return lambda: inputs.lucj(*inputs.molecule(*molecule), backend, **options)

    def other(make, *arguments):
        return lambda: (make(*arguments), plain)

    small = (inputs.nitrogen(1.1), "6-31g", 2, 12)
    large = (inputs.nitrogen(1.0), "cc-pvdz", 2, 26)
    cases = {
        "Krylov, 12 orbitals, 7 steps": other(inputs.krylov, 12, 7),
        "Krylov, 20 orbitals, 3 steps": other(inputs.krylov, 20, 3),
        "Krylov, 20 orbitals, 7 steps": other(inputs.krylov, 20, 7),
        "LUCJ, N₂, 6-31G": lucj(*small),
        "LUCJ, N₂, cc-pVDZ": lucj(*large),
        "LUCJ, N₂, cc-pVDZ, two layers": lucj(*large, layers=2),
        "LUCJ, H₂O, cc-pVDZ": lucj(inputs.WATER, "cc-pvdz", 1, 23),
        "LUCJ, H₂O₂ with no symmetry, 6-31G": lucj(inputs.PEROXIDE, "6-31g", 2, 20, False),
        "Optimised LUCJ, N₂, 6-31G": lucj(*small, optimize=True, options={"maxiter": 100}),
        "Double-factorised step, H₂O, STO-3G": other(
            lambda: inputs.double_factorised(inputs.molecule(inputs.WATER, "sto-3g", 1, 6)[0])
        ),
        "Double-factorised step, N₂, 6-31G": other(
            lambda: inputs.double_factorised(inputs.molecule(*small)[0])
        ),
        "Split operator, Hubbard 3×3, 3 steps": other(inputs.split_operator, 3, 3, 3),
        "Split operator, Hubbard 4×4, 3 steps": other(inputs.split_operator, 4, 4, 3),
    }
    if "TRACKER_CIRCUITS" in os.environ:
        for path in sorted(Path(os.environ["TRACKER_CIRCUITS"]).glob("*.qasm")):
            cases[path.stem] = other(qasm3.load, path)
    return cases


def compare(title, backend, cases):
    columns = ("Circuit", "Qubits", "ffsim", "Ours", "Ratio", "Method", "CPU s, ffsim / ours")
    header(title, *columns, "Simulated")
    words = [word.removeprefix("only=") for word in sys.argv if word.startswith("only=")]
    for name, make in cases.items():
        if words and not any(word in name for word in words):
            continue
        circuit, manager = make()
        measured = circuit.measure_all(inplace=False)
        theirs, their_seconds = cpu_timed(manager.run, measured)
        ours, seconds = cpu_timed(compile_circuit, measured, backend, seed=SEED, n_jobs=1)
        ours.verify(backend, circuit=circuit)
        peer = size(theirs, backend)
        row(
            name,
            circuit.num_qubits,
            peer,
            (ours.two_qubit_gates, ours.two_qubit_depth),
            f"{ours.two_qubit_gates / peer[0]:.2f}",
            ours.method,
            (f"{their_seconds:.1f}", f"{seconds:.1f}"),
            "yes" if simulate_against_ffsim(ours, circuit) else "",
        )


def heron():
    backend = FakeFez()
    compare("On FakeFez: two-qubit gates / their depth", backend, ffsim_cases(backend))


def square():
    backend = FakeNighthawk()
    nitrogen = inputs.molecule(inputs.nitrogen(1.0), "cc-pvdz", 2, 26)
    cases = {
        "Krylov, 20 orbitals, 7 steps": ffsim_cases(backend)["Krylov, 20 orbitals, 7 steps"],
        "LUCJ, N₂, cc-pVDZ": lambda: inputs.lucj(*nitrogen, backend, connectivity="square"),
    }
    compare("On FakeNighthawk's square lattice", backend, cases)


def drop_in():
    backend = FakeFez()
    header("The pass manager", "Circuit", "Measured", "Not measured", "CPU s")
    manager = generate_pass_manager(backend, SEED, n_jobs=1, qubits_initially_zero=True)
    cases = ffsim_cases(backend)
    for name in ("Krylov, 20 orbitals, 7 steps", "LUCJ, N₂, cc-pVDZ"):
        circuit, _ = cases[name]()
        measured, seconds = cpu_timed(manager.run, circuit.measure_all(inplace=False))
        row(name, size(measured, backend), size(manager.run(circuit), backend), f"{seconds:.0f}")


def with_options(circuit, **options):
    """The circuit with ffsim's own truncation in each orbital rotation."""
    other = circuit.copy_empty_like()
    for gate in circuit.data:
        operation = gate.operation
        if gate.name == "orb_rot_jw":
            operation = type(operation)(operation.norb, operation.orbital_rotation_a, **options)
        other.append(operation, gate.qubits)
    return other


def state_distance(first, second):
    return np.linalg.norm(first - second * np.exp(1j * np.angle(np.vdot(second, first))))


def distance(circuit, exact):
    """From ffsim's simulator, with truncated gates as their own Givens rotations."""
    gates = QuantumCircuit(circuit.num_qubits)
    for gate in circuit.data:
        if gate.name == "orb_rot_jw":
            gates.compose(gate.operation.definition, inplace=True)
        else:
            gates.append(gate)
    vector = ffsim.qiskit.final_state_vector(gates, norb=exact.norb, nelec=exact.nelec).vec
    return state_distance(vector, exact.vec)


def ansatz_distance(ansatz, exact):
    """The true distance of a result's generators, each applied by ffsim."""
    norb, nelec = exact.norb, exact.nelec
    filled = [[mode % norb for mode in ansatz.occupied if mode // norb == spin] for spin in (0, 1)]
    vector = ffsim.slater_determinant(norb, filled)
    for tier in tiers_of(as_rotations_and_interactions(circuit_of(ansatz))):
        matrix = np.eye(2 * norb, dtype=complex)
        rotate(matrix, tier.rotations)
        spins = (matrix[:norb, :norb].copy(), matrix[norb:, norb:].copy())
        vector = ffsim.apply_orbital_rotation(vector, spins, norb, nelec)
        for interaction in tier.interactions:
            modes = [[m % norb for m in interaction[:2] if m // norb == spin] for spin in (0, 1)]
            vector = ffsim.apply_num_op_prod_interaction(
                vector, interaction.angle, modes, norb, nelec
            )
    return state_distance(vector, exact.vec)


def tolerances():
    backend = FakeFez()
    columns = ("Option", "12 orbitals", "Proven distance", "True distance", "20 orbitals")
    header("Krylov, 7 steps: gates against distance", *columns)
    small, large = (inputs.krylov(orbitals, 7) for orbitals in (12, 20))
    exact = ffsim.qiskit.final_state_vector(small, norb=12, nelec=(6, 6))
    for tolerance in (0, 1e-3, 0.01, 0.05, 0.2):
        options = {"tolerance": tolerance, "seed": SEED, "n_jobs": 1}
        ours, wide = (compile_circuit(circuit, backend, **options) for circuit in (small, large))
        ours.verify(backend)
        wide.verify(backend)
        distances = (
            f"{value:.1e}" for value in (ours.distance, ansatz_distance(ours.ansatz, exact))
        )
        row(f"`tolerance={tolerance}`", ours.two_qubit_gates, *distances, wide.two_qubit_gates)
    manager = inputs.ffsim_manager(backend)
    manager.pre_init = None  # Merging would undo the truncation.
    for name, value in (("tol", 1e-3), ("tol", 1e-2), ("max_givens", 40), ("max_givens", 25)):
        cut, wide = (with_options(circuit, **{name: value}) for circuit in (small, large))
        gates = [size(manager.run(circuit), backend)[0] for circuit in (cut, wide)]
        row(f"ffsim's `{name}={value}`", gates[0], "", f"{distance(cut, exact):.1e}", gates[1])


def qdrift():
    from qiskit_fermions.transpiler.presets import generate_preset_jw_pass_manager

    backend = FakeFez()
    peer = generate_preset_jw_pass_manager(
        optimization_level=3, target=working_target(backend), seed_transpiler=SEED
    )
    header(
        "qDRIFT of N₂: mean gates", "Basis", "Terms", "Draws", "qiskit-fermions", "Ours", "Ratio"
    )
    for basis, frozen, orbitals, terms, draws in (
        ("sto-3g", 0, 10, 10, 4),
        ("sto-3g", 0, 10, 50, 3),
        ("6-31g", 2, 16, 25, 3),
        ("6-31g", 2, 16, 100, 2),
    ):
        data, _ = inputs.molecule(inputs.nitrogen(1.1), basis, frozen, orbitals)
        circuits = inputs.qdrift(data, terms, draws)
        theirs = np.mean([size(peer.run(circuit), backend)[0] for circuit in circuits])
        results = compile_circuit(circuits, backend, seed=SEED, n_jobs=1)
        for compiled in results:
            compiled.verify(backend)
        ours = np.mean([compiled.two_qubit_gates for compiled in results])
        name = f"{basis.upper()}, {orbitals} orbitals"
        row(name, terms, draws, f"{theirs:.0f}", f"{ours:.0f}", f"{ours / theirs:.3f}")


def many():
    from qiskit_fermions.transpiler.presets import generate_preset_jw_pass_manager

    backend = FakeFez()
    data, _ = inputs.molecule(inputs.nitrogen(1.1), "sto-3g", 0, 10)
    circuits = inputs.qdrift(data, 10, 400)
    header("400 draws of ten terms", "Compiler", "Workers", "Seconds", "Mean gates")
    start = time.perf_counter()
    results = compile_circuit(circuits, backend, seed=SEED, effort=0.03, n_jobs=2)
    seconds = time.perf_counter() - start
    for compiled in results:
        compiled.verify(backend)
    gates = np.mean([compiled.two_qubit_gates for compiled in results])
    row("Ours, at effort 0.03", 2, f"{seconds:.0f}", f"{gates:.0f}")
    peer = generate_preset_jw_pass_manager(optimization_level=3, backend=backend, seed_transpiler=1)
    theirs, seconds = cpu_timed(lambda: [peer.run(circuit) for circuit in circuits[:20]])
    gates = np.mean([size(circuit, backend)[0] for circuit in theirs])
    row("qiskit-fermions, from the first 20", 1, f"{20 * seconds:.0f}", f"{gates:.0f}")


TABLES = {table.__name__: table for table in (heron, square, drop_in, tolerances, qdrift, many)}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    warm_up()
    for name in chosen(TABLES):
        TABLES[name]()

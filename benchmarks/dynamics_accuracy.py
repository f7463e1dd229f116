"""How close compiled evolutions come to exact ones. ``benchmarks.dynamics`` runs these tables."""

import numpy as np
from qiskit.quantum_info import Statevector
from qiskit_nature.second_q.mappers import JordanWignerMapper
from qiskit_nature.second_q.operators import FermionicOp
from scipy.sparse.linalg import expm_multiply

from benchmarks import dynamics_peers, tables
from benchmarks.free_fermions import correlations, exact_correlations
from qiskit_tt_mappers import TernaryTreeMapper, get_device, lattice_model
from qiskit_tt_mappers.algebra.hermitian import terms_to_operator
from transpiler_passes import compile_evolution
from transpiler_passes.qiskit_io.simulation import restrict_circuit, restrict_observable

ACCURACIES = (0.1, 0.01)


def exact_state(hamiltonian, occupied, duration):
    start = Statevector.from_int(sum(1 << m for m in occupied), 2**hamiltonian.register_length).data
    matrix = JordanWignerMapper().map(hamiltonian).to_matrix(sparse=True)
    return expm_multiply(-1j * duration * matrix, start)


def convergence():
    """The native circuit's one-body correlations against expm's, at odd numbers of steps."""
    columns = (f"Order {order}" for order in (1, 2, 4))
    tables.header("Error at 3 and 9 steps, and its exponent", "Method", "Model", *columns)
    for method, label, problem, name in (
        ("sliding", "2×2 Hubbard", lattice_model("hubbard", 2, 2), "heron"),
        ("ladder", "2×2 Hubbard", lattice_model("hubbard", 2, 2), "nighthawk"),
        ("swap_network", "Hubbard ring of 3", lattice_model("hubbard", 3, periodic=True), "heron"),
        ("compact", "2×3 spinless", lattice_model("spinless", 2, 3), "nighthawk"),
        ("frame", "2×2 Kitaev", lattice_model("kitaev", 2, 2, interaction=0.6), "heron"),
    ):
        modes, device, cells = problem[0].register_length, get_device(name), []
        probes = [
            FermionicOp({f"+_{i} -_{j}": 1}, modes) for i in range(modes) for j in range(i + 1)
        ]
        state = Statevector(exact_state(*problem, 0.5))
        due = np.array([state.expectation_value(op) for op in JordanWignerMapper().map(probes)])
        for order in (1, 2, 4):
            errors = []
            for steps in (3, 9):
                options = {
                    "time": 0.5,
                    "steps": steps,
                    "order": order,
                    "method": method,
                    "effort": 0.05,
                }
                compiled = compile_evolution(problem[0], device, occupied=problem[1], **options)
                qubits = sorted({*compiled.active_qubits, *compiled.qubits})
                state = Statevector(restrict_circuit(compiled.circuit, qubits))
                images = (restrict_observable(op, qubits) for op in compiled.observable(probes))
                errors.append(np.linalg.norm([state.expectation_value(op) for op in images] - due))
            cells.append(
                f"{errors[0]:.1e}, {errors[1]:.1e}: {np.log(errors[0] / errors[1]) / np.log(3):.1f}"
            )
        tables.row(method, label, *cells)


def free():
    columns = ("Modes", "Method", "Largest change", "Error, 5 steps", "Error, 10 steps")
    tables.header(
        "Free fermions: ⟨a†a⟩ of the native circuit at time 1", "Lattice", "Device", *columns
    )
    for rows, columns, name in ((10, 10, "heron"), (1, 120, "fake_fez")):
        random, (plain, occupied) = (
            np.random.default_rng(1),
            lattice_model("spinless", rows, columns, interaction=0),
        )
        modes = plain.register_length
        terms = {
            label: random.uniform(0.2, 0.8) * np.exp(1j * random.normal())
            for label in sorted(plain)
        }
        half = FermionicOp(
            terms | {f"+_{j} -_{j}": random.normal() / 2 for j in range(modes)}, modes
        )
        hamiltonian = half + half.adjoint()
        compiled = compile_evolution(
            hamiltonian, get_device(name), occupied=occupied, time=1.0, steps=10
        )
        start, due = (exact_correlations(hamiltonian, occupied, t) for t in (0, 1))
        errors = [
            abs(correlations(c) - due).max() for c in compiled.at_times([1, 1], steps=[5, 10])
        ]
        cells = (f"{value:.1e}" for value in (abs(due - start).max(), *errors))
        tables.row(f"{rows}×{columns}, disordered", name, modes, compiled.method, *cells)


def trotter_error(formula, hamiltonian, occupied):
    """steps → the distance from the exact state. ``formula`` yields (key, operator, angle)."""
    modes, matrices = hamiltonian.register_length, {}
    sector = np.flatnonzero(np.bitwise_count(np.arange(2**modes)) == len(occupied))
    start = (sector == sum(1 << mode for mode in occupied)).astype(complex)
    whole = JordanWignerMapper().map(hamiltonian).to_matrix(sparse=True)[sector][:, sector]
    exact = expm_multiply(-1j * whole, start)

    def error(steps):
        state = start
        for key, operator, angle in formula(steps):
            if key not in matrices:  # It has one entry a row, so its square is diagonal.
                matrix = operator().to_matrix(sparse=True)[sector][:, sector]
                sizes, which = np.unique(abs(matrix) @ np.ones(len(sector)), return_inverse=True)
                matrices[key] = matrix, sizes, which
            matrix, sizes, which = matrices[key]
            cos, sinc = np.cos(angle * sizes), angle * np.sinc(angle * sizes / np.pi)
            state = cos[which] * state - 1j * sinc[which] * (matrix @ state)
        return np.sqrt(max(0, 2 - 2 * abs(np.vdot(exact, state))))

    return error


def fewest_steps(error, accuracy):
    steps = max(1, int(8 * np.sqrt(error(8) / accuracy)))
    while steps > 1 and error(steps - 1) <= accuracy:
        steps -= 1
    while error(steps) > accuracy:
        steps += 1
    return steps


def accuracy():
    columns = (f"Distance {value}: steps / gates / depth" for value in ACCURACIES)
    tables.header("A Néel quench to time 1 at U = 4", "Lattice", "Method", *columns)
    for rows, columns in ((2, 4), (3, 3)):
        hamiltonian, occupied = lattice_model("hubbard", rows, columns)
        modes = hamiltonian.register_length
        for name in ("heron", "nighthawk"):
            compiled = compile_evolution(
                hamiltonian, get_device(name), occupied=occupied, time=1, seed=1
            )

            def formula(steps, compiled=compiled, modes=modes):
                ansatz, mapper = (
                    compiled.at_times([1.0], steps=[steps])[0].ansatz,
                    TernaryTreeMapper("jordan_wigner"),
                )
                for row, angle in zip(ansatz.terms, ansatz.angles, strict=True):
                    yield row, lambda row=row: mapper.map(terms_to_operator(row, modes)), angle

            error = trotter_error(formula, hamiltonian, occupied)
            results = compiled.at_times([1, 1], steps=[fewest_steps(error, a) for a in ACCURACIES])
            tables.row(
                f"{rows}×{columns}",
                f"{compiled.method}, {name}",
                *([c.steps, c.two_qubit_gates, c.two_qubit_depth] for c in results),
            )
        places = dynamics_peers.snakes(rows, columns, 2)[0]
        terms, device = (
            dynamics_peers.terms_by_ends(hamiltonian, places),
            get_device(f"line:{modes}"),
        )
        for width, label in ((modes, "whole line"), (2 * rows, "row by row")):

            def plain(steps, terms=terms, modes=modes, width=width):
                for operator, share in dynamics_peers.plain_network(terms, modes, width, steps)[1]:
                    yield id(operator), lambda operator=operator: operator, share / steps

            error = trotter_error(
                plain, hamiltonian.permute_indices(places), [places[m] for m in occupied]
            )
            cells = []
            for steps in (fewest_steps(error, value) for value in ACCURACIES):
                network = dynamics_peers.plain_network(terms, modes, width, steps)
                step = dynamics_peers.checked_step(
                    *network, device, steps, initial_layout=list(range(modes))
                )
                cells.append([steps, *(round(steps * value) for value in step)])
            tables.row(f"{rows}×{columns}", f"plain network, {label}", *cells)

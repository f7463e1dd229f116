"""Energy against two-qubit gates on Heron: ``compile_molecule`` beside ffsim's LUCJ and CCSD."""

import importlib.util
import time

import numpy as np
from pyscf import ao2mo, cc, gto, mcscf

from benchmarks import tables
from benchmarks.budget_peers import amplitudes, lucj_states
from qiskit_tt_mappers import FermionicAnsatz, get_device
from qiskit_tt_mappers.algebra import bits
from qiskit_tt_mappers.ansatz.excitations import singles_and_doubles
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_workflows import compile_molecule, diagonalize
from qiskit_tt_workflows.molecules.budget import last_that_fits
from transpiler_passes import compile_ansatz
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates, two_qubit_depth

N2, WATER = "N 0 0 0; N 0 0 1.1", "O 0 0 0.1173; H 0 0.7572 -0.4692; H 0 -0.7572 -0.4692"
CHAIN = "; ".join(f"H 0 0 {1.8 * k}" for k in range(8))
CASES = {
    "n2": (N2, "6-31g", (10, 12), (50, 200, 500, 1000)),
    "h2o": (WATER, "sto-3g", (8, 6), (20, 50)),
    "h8_stretched": (CHAIN, "sto-3g", (8, 8), (200, 500)),
    "n2_pvdz": (N2, "cc-pvdz", (10, 26), (1000,)),
}
SHOTS, MAX_FCI_ORBITALS = 100_000, 12
MAX_SIMULATED_QUBITS = 24
DEVICE = get_device("heron")


def molecule(atoms, basis, space):
    """The integrals, CCSD's solver, and the FCI energy if it is in reach."""
    electrons, size = space
    field = gto.M(atom=atoms, basis=basis, symmetry=True, verbose=0).RHF().run(conv_tol=1e-11)
    active = mcscf.CASCI(field, size, electrons)
    active.fcisolver.max_cycle = 500
    one_body, constant = active.get_h1eff()
    two_body = ao2mo.restore(1, active.get_h2eff(), size)
    frozen = [k for k in range(len(field.mo_occ)) if not 0 <= k - active.ncore < size]
    exact = active.kernel()[0] if size <= MAX_FCI_ORBITALS else None
    integrals = Integrals((one_body,), (two_body,), (electrons // 2,) * 2, float(constant))
    return integrals, cc.CCSD(field, frozen=frozen or None).run(max_cycle=300), exact


def simulated(problem, compiled):
    """The circuit's own state by Aer: its readings, their probabilities, and its energy."""
    compiled.verify(DEVICE)
    measures = [g for g in compiled.measured().data if g.name == "measure"]
    read = [compiled.circuit.find_bit(g.qubits[0]).index for g in measures]
    if len(compiled.active_qubits) > MAX_SIMULATED_QUBITS:
        return None
    vector = amplitudes(compiled.circuit, read)
    # Readings are occupations, so few amplitudes are more than rounding errors.
    states = np.flatnonzero(abs(vector) > 10 * np.finfo(vector.dtype).eps)
    values = vector[states].astype(complex)
    norm = np.vdot(values, values).real
    observable = compiled.observable(problem.hamiltonian.second_q_op())
    x, z = (
        bits.pack(part[:, read])[:, 0].astype(int)
        for part in (observable.paulis.x, observable.paulis.z)
    )
    weights = observable.coeffs * 1j ** (np.bitwise_count(x & z) % 4)
    order, energy = np.argsort(x), 0
    for group in np.split(order, np.flatnonzero(np.diff(x[order])) + 1):
        partners = np.searchsorted(states, states ^ x[group[0]]) % len(states)
        live = states[partners] == states ^ x[group[0]]
        signs = 1.0 - 2 * (np.bitwise_count(z[group, None] & states[live]) & 1)
        energy += weights[group] @ signs @ (values[partners[live]].conj() * values[live])
    constant = sum(problem.hamiltonian.constants.values())
    return states, abs(values) ** 2 / norm, energy.real / norm + constant


def caps_of(problem):
    return {6: (8,), 8: (16, 32)}.get(problem.num_spatial_orbitals, (32, 108))


def sampled(problem, compiled, state, exact):
    """For each cap on the strings: their number, the energy, and the two controls."""
    states, probabilities, _ = state
    width = compiled.measured().num_clbits if compiled else problem.num_spin_orbitals
    shots = np.random.default_rng(1).choice(states, SHOTS, p=probabilities)
    rows = (shots[:, None] >> np.arange(width) & 1).astype(bool)
    for cap in caps_of(problem):
        found = diagonalize(problem, compiled, samples=rows, max_strings=cap, seed=1)
        errors = (1e3 * (e - exact) for e in (found.energy, found.random, found.classical))
        yield "{:.1f} ({:.1f}, {:.1f})".format(*errors) + f" in {found.shape[0]}²" * (
            found.shape[0] < cap
        )


def largest_excitations(problem, budget):
    """CCSD's largest amplitudes in the Hartree-Fock orbitals, through the same frame search."""
    whole = FermionicAnsatz.uccsd(problem, angles="ccsd")
    shape = problem.num_spatial_orbitals, problem.num_particles
    pairs = [
        len(e[0]) == 2 and all(m[1] - m[0] == shape[0] for m in e)
        for e in singles_and_doubles(*shape)
    ]
    ranked = np.argsort(-abs(np.array(whole.angles)), kind="stable")

    def compile_first(count, effort):
        kept = sorted(ranked[:count], key=lambda k: not pairs[k])
        terms, angles = [whole.terms[k] for k in kept], [whole.angles[k] for k in kept]
        ansatz = FermionicAnsatz.from_terms(whole.num_modes, whole.occupied, terms, angles)
        return compile_ansatz(ansatz, DEVICE, seed=1, effort=effort, n_jobs=1, objective="gates")

    return last_that_fits(lambda count: count <= len(ranked), compile_first, budget)[1]


def run(name):
    *system, budgets = CASES[name]
    integrals, ccsd, exact = molecule(*system)
    given, zero = integrals.to_problem(), ccsd.e_tot + ccsd.ccsd_t() if exact is None else exact
    caps = [f"Sampled, {cap}² (random, classical)" for cap in caps_of(given) if exact]
    title = f"{name}: mHa above {'FCI' if exact else 'CCSD(T)'}, {zero:.6f}"
    tables.header(title, "State", "Gates / depth", "Energy", "CPU s", *caps)

    def show(label, circuit, state, problem, compiled=None, seconds="", predicted=None):
        sizes = count_two_qubit_gates(circuit), two_qubit_depth(circuit)
        energy = f"{1e3 * (state[2] - zero):.1f}" if state else "not simulated"
        if state is None and predicted is not None:
            energy = f"{1e3 * (predicted - zero):.1f}, predicted"
        cells = sampled(problem, compiled, state, exact) if state and exact else [""] * len(caps)
        tables.row(label, sizes, energy, seconds, *cells)

    for label, energy in (("Hartree-Fock", ccsd._scf.e_tot), ("CCSD", ccsd.e_tot)):
        note = ", not converged" * (label == "CCSD" and not ccsd.converged)
        tables.row(label + note, "", f"{1e3 * (energy - zero):.1f}", "", *[""] * len(caps))
    for budget in budgets:
        start = time.process_time()
        result = compile_molecule(given, DEVICE, max_gates=budget, seed=1, n_jobs=1)
        seconds = f"{time.process_time() - start:.0f}"
        if exact is None:
            seconds += f", {tables.peak_gigabytes():.1f} GB"
        state = simulated(*result)
        assert result.compiled.two_qubit_gates <= budget
        assert (
            state is None
            or abs(state[2] - result.energy) < 2e-5 + 10 * result.prediction.dropped_weight
        )
        show(f"Budget of {budget}", result.compiled.circuit, state, *result, seconds, result.energy)
    if name == "n2":
        compiled = largest_excitations(given, 500)
        show(
            "CCSD's largest, budget of 500",
            compiled.circuit,
            simulated(given, compiled),
            given,
            compiled,
        )
    if importlib.util.find_spec("ffsim"):
        for label, circuit, state in lucj_states(integrals, ccsd.t1, ccsd.t2, DEVICE):
            show(label, circuit, state, given)


if __name__ == "__main__":
    # The first call compiles or loads the kernels, which is no part of any row.
    compile_molecule(
        molecule("Li 0 0 0; H 0 0 1.6", "sto-3g", (4, 6))[0].to_problem(),
        DEVICE,
        max_gates=30,
        seed=1,
        n_jobs=1,
    )
    for case in tables.chosen(CASES):
        run(case)

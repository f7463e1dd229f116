"""ffsim's LUCJ for a molecule, compiled by ffsim's own pass manager."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit_aer import AerSimulator

from transpiler_passes.qiskit_io.native import check_fit
from transpiler_passes.qiskit_io.simulation import restrict_circuit
from transpiler_passes.qiskit_io.sizes import used_qubits

MAX_QUBITS = 26
MAX_CHECKED_QUBITS = 22
"""A wider LUCJ circuit is not compared with ffsim's own state, and its row gets a star."""
MAX_VARIED_ORBITALS = 8


def amplitudes(circuit, qubits):
    """The state of a device-wide circuit on these qubits. Its other qubits must end in |0⟩."""
    order = [*qubits, *(q for q in used_qubits(circuit) if q not in qubits)]
    small = restrict_circuit(circuit, order)
    small.save_statevector()
    simulator = AerSimulator(precision="single" if len(order) > 22 else "double")
    vector = np.asarray(simulator.run(small).result().get_statevector())[: 1 << len(qubits)]
    assert abs(np.linalg.norm(vector) - 1) < 1e-2
    return vector


def lucj_states(integrals, t1, t2, target):
    """For each variant: its name, its circuit, and its determinants with their probabilities and
    energy, or None where it is too wide to simulate."""
    import ffsim
    import ffsim.optimize

    size, particles = integrals.num_orbitals, integrals.particles
    backend = GenericBackendV2(
        target.num_qubits, ["cz", "rz", "sx", "x"], coupling_map=target.build_coupling_map(), seed=1
    )
    chain = [(p, p + 1) for p in range(size - 1)]
    manager, bridges = ffsim.qiskit.generate_lucj_pass_manager(
        backend, size, "heavy-hex", (chain, None), optimization_level=3, seed_transpiler=1
    )
    manager.pre_init = ffsim.qiskit.PRE_INIT
    shape = {"n_reps": 1, "interaction_pairs": (chain, bridges)}
    make, is_small = ffsim.UCJOpSpinBalanced.from_t_amplitudes, 2 * size < MAX_QUBITS
    operators = {"LUCJ from CCSD": make(t2, t1=t1, **shape)}
    if is_small:
        options = {"maxiter": 1000}
        operators["LUCJ, optimised factors"] = make(
            t2, t1=t1, optimize=True, options=options, **shape
        )
        molecule = ffsim.MolecularHamiltonian(
            integrals.one_body[0], integrals.two_body[0], integrals.constant
        )
        hamiltonian = ffsim.linear_operator(molecule, size, particles)
        reference = ffsim.hartree_fock_state(size, particles)
    if size <= MAX_VARIED_ORBITALS:

        def operator_of(x):
            return ffsim.UCJOpSpinBalanced.from_parameters(
                x, norb=size, with_final_orbital_rotation=True, **shape
            )

        found = ffsim.optimize.minimize_linear_method(
            lambda x: ffsim.apply_unitary(reference, operator_of(x), size, particles),
            hamiltonian,
            operators["LUCJ, optimised factors"].to_parameters(
                interaction_pairs=shape["interaction_pairs"]
            ),
            maxiter=20,
        )
        operators["LUCJ, energy minimised"] = operator_of(found.x)
    for name, operator in operators.items():
        logical = QuantumCircuit(2 * size)
        logical.append(ffsim.qiskit.PrepareHartreeFockJW(size, particles), logical.qubits)
        logical.append(ffsim.qiskit.UCJOpSpinBalancedJW(operator), logical.qubits)
        circuit = manager.run(logical)
        check_fit(circuit, target)
        if not is_small:
            yield name, circuit, None
            continue
        states = np.array(ffsim.addresses_to_strings(range(len(reference)), size, particles))
        vector = ffsim.apply_unitary(reference, operator, size, particles)
        if len(used_qubits(circuit)) <= MAX_CHECKED_QUBITS:
            made = amplitudes(circuit, circuit.layout.final_index_layout())[states]
            assert abs(np.vdot(vector, made)) > 1 - 1e-3
        else:
            name += "*"
        yield name, circuit, (states, abs(vector) ** 2, np.vdot(vector, hamiltonian @ vector).real)

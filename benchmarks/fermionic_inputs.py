"""Krylov, LUCJ, Trotter and qDRIFT circuits, with the parameters of IBM's sampling tutorials."""

import tempfile
from functools import cache
from pathlib import Path

import ffsim
import numpy as np
from ffsim import qiskit as gates
from pyscf import cc, gto, scf
from pyscf.tools import fcidump
from qiskit import QuantumCircuit
from qiskit.circuit.library import XXPlusYYGate
from qiskit.transpiler import generate_preset_pass_manager
from scipy.linalg import expm

INTERACTION = 10.0
TIME_STEP = 0.2
WATER = "O 0 0 0.1173; H 0 0.7572 -0.4692; H 0 -0.7572 -0.4692"
PEROXIDE = "O 0 0.7375 -0.0528; O 0 -0.7375 -0.0528; H 0.819 0.817 0.422; H -0.75 -0.9 0.46"


def nitrogen(length):
    return f"N 0 0 0; N 0 0 {length}"


def anderson(orbitals):
    """An impurity on the end of a chain: the hopping in the chain's eigenmodes, and its place."""
    chain = np.eye(orbitals - 1, k=1)
    levels, modes = np.linalg.eigh(-chain - chain.T)
    site = (orbitals - 1) // 2
    hopping = np.diag(np.insert(levels, site, 0))
    hopping[site] = hopping[:, site] = np.insert(-modes[0], site, -INTERACTION / 2)
    return hopping, site


def krylov(orbitals, steps):
    """Half filling, seven rotations across the Fermi level, and second-order steps."""
    hopping, site = anderson(orbitals)
    highest = orbitals // 2 - 1
    circuit = QuantumCircuit(2 * orbitals)
    for spin in (0, orbitals):
        circuit.x(range(spin, spin + highest + 1))
        for low in highest + np.array([0, -1, 1, -2, 0, 2, 3]):
            if 0 <= low < orbitals - 1:
                circuit.append(XXPlusYYGate(np.pi / 2, -np.pi / 2), [spin + low, spin + low + 1])
    rotation = gates.OrbitalRotationJW(orbitals, expm(-1j * TIME_STEP * hopping))
    for _ in range(steps):
        circuit.cp(-TIME_STEP * INTERACTION / 2, site, orbitals + site)
        circuit.append(rotation, circuit.qubits)
        circuit.cp(-TIME_STEP * INTERACTION / 2, site, orbitals + site)
    return circuit


@cache
def molecule(atoms, basis, frozen, orbitals, symmetry=True):
    """ffsim's data of the active space, and its CCSD."""
    field = scf.RHF(gto.M(atom=atoms, basis=basis, symmetry=symmetry, verbose=0)).run()
    active = range(frozen, frozen + orbitals)
    inactive = [k for k in range(field.mol.nao) if k not in active]
    return ffsim.MolecularData.from_scf(field, active), cc.CCSD(field, frozen=inactive).run()


def from_hartree_fock(data, gate):
    circuit = QuantumCircuit(2 * data.norb)
    circuit.append(gates.PrepareHartreeFockJW(data.norb, data.nelec), circuit.qubits)
    circuit.append(gate, circuit.qubits)
    return circuit


def ffsim_manager(backend):
    manager = generate_preset_pass_manager(3, backend, seed_transpiler=1)
    manager.pre_init = gates.PRE_INIT
    return manager


def lucj(data, ccsd, backend, layers=1, connectivity="heavy-hex", **options):
    """The circuit with the interactions that ffsim's LUCJ pass manager allows, and that manager."""
    chain = [(k, k + 1) for k in range(data.norb - 1)]
    manager, bridges = gates.generate_lucj_pass_manager(
        backend, data.norb, connectivity, (chain, None), optimization_level=3, seed_transpiler=1
    )
    manager.pre_init = gates.PRE_INIT
    operator = ffsim.UCJOpSpinBalanced.from_t_amplitudes(
        ccsd.t2, t1=ccsd.t1, n_reps=layers, interaction_pairs=(chain, bridges), **options
    )
    return from_hartree_fock(data, gates.UCJOpSpinBalancedJW(operator)), manager


def double_factorised(data):
    """One first-order step, with the factors above 10 mHa."""
    factors = ffsim.DoubleFactorizedHamiltonian.from_molecular_hamiltonian(
        data.hamiltonian, tol=1e-2
    )
    return from_hartree_fock(data, gates.SimulateTrotterDoubleFactorizedJW(factors, 0.1))


def split_operator(columns, rows, steps):
    """Second-order steps of a Hubbard lattice at U = 4, from its first sites doubly filled."""
    sites = columns * rows
    hubbard = ffsim.fermi_hubbard_2d(columns, rows, tunneling=1, interaction=4)
    hamiltonian = ffsim.DiagonalCoulombHamiltonian.from_fermion_operator(hubbard)
    circuit = QuantumCircuit(2 * sites)
    circuit.append(gates.PrepareHartreeFockJW(sites, (sites // 2, sites // 2)), circuit.qubits)
    gate = gates.SimulateTrotterDiagCoulombSplitOpJW(
        hamiltonian, 0.2 * steps, n_steps=steps, order=1
    )
    circuit.append(gate, circuit.qubits)
    return circuit


def qdrift(data, terms, count):
    """qiskit-fermions' draws at time 1, without the terms that can move no electron."""
    from qiskit_fermions import transpiler
    from qiskit_fermions.circuit import FermionicCircuit, library
    from qiskit_fermions.operators import FermionOperator
    from qiskit_fermions.operators import terms as term_tools
    from qiskit_fermions.operators.library import FCIDump
    from qiskit_fermions.transpiler.passes import QDriftTrotterization

    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "fcidump")
        integrals = (data.one_body_integrals, data.two_body_integrals)
        fcidump.from_integrals(path, *integrals, data.norb, data.nelec, tol=1e-9)
        hamiltonian = FermionOperator.from_fcidump(FCIDump.from_file(path))
    hamiltonian = hamiltonian.normal_ordered().simplify(atol=1e-9)
    term_tools.filter_diagonal_terms(hamiltonian)
    term_tools.group_terms_by_electronic_structure(hamiltonian, 2 * data.norb)
    circuit = FermionicCircuit(2 * data.norb)
    circuit.append(library.InitializeModes.from_hartree_fock(data.norb, data.nelec), circuit.modes)
    circuit.append(library.Evolution(2 * data.norb, hamiltonian, 1.0), circuit.modes)
    draw = QDriftTrotterization(terms, filter_trivial=True, rng=19)
    dags = (draw.run(transpiler.FermionicCircuitToDAG().run(circuit)) for _ in range(count))
    return [transpiler.FermionicDAGToCircuit().run(dag) for dag in dags]

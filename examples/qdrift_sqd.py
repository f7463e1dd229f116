"""Sample-based diagonalisation of LiH from qDRIFT circuits, from the integrals to the energy.

qiskit-fermions draws the circuits, so it needs the ``fermions`` extra. Each gets its own mapping.
"""

from pathlib import Path

from qiskit_fermions.circuit import FermionicCircuit
from qiskit_fermions.circuit.library import Evolution, InitializeModes
from qiskit_fermions.operators import FermionOperator
from qiskit_fermions.operators.library import FCIDump
from qiskit_fermions.operators.terms import (
    filter_diagonal_terms,
    group_terms_by_electronic_structure,
)
from qiskit_fermions.transpiler import FermionicCircuitToDAG, FermionicDAGToCircuit
from qiskit_fermions.transpiler.passes import QDriftTrotterization

from qiskit_tt_mappers import get_device, read_fcidump
from qiskit_tt_workflows import NoisySampler, diagonalize
from transpiler_passes import compile_circuit

DRAWS = 7
TERMS = 6

path = str(Path(__file__).with_name("lih.fcidump"))
problem = read_fcidump(path, reorder=False)  # Both libraries must number the orbitals alike.
modes = problem.num_spin_orbitals
hamiltonian = FermionOperator.from_fcidump(FCIDump.from_file(path)).normal_ordered().simplify()
filter_diagonal_terms(hamiltonian)
group_terms_by_electronic_structure(hamiltonian, modes)

evolution = FermionicCircuit(modes)
start = InitializeModes.from_hartree_fock(problem.num_spatial_orbitals, problem.num_particles)
evolution.append(start, evolution.modes)
evolution.append(Evolution(modes, hamiltonian, 1.0), evolution.modes)
draw = QDriftTrotterization(TERMS, filter_trivial=True, rng=1)
dags = [draw.run(FermionicCircuitToDAG().run(evolution)) for _ in range(DRAWS)]
circuits = [FermionicDAGToCircuit().run(dag) for dag in dags]

device = get_device("heron")  # For hardware, name a device such as "ibm_fez", and use its Sampler.
compiled = compile_circuit(circuits, device, seed=1, effort=0.03)
print("Two-qubit gates:", [each.two_qubit_gates for each in compiled])

# With all 15 strings of each spin, any samples would give the exact energy.
sampler = NoisySampler(device, seed=1)
result = diagonalize(problem, compiled, sampler, shots=7000, max_strings=5, seed=1)
print(f"{result.valid_fraction:.0%} of the shots had the right electrons\n{result}")

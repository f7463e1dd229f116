"""Sample-based Krylov diagonalisation of an Anderson impurity, from the model to its energy.

The circuits are built with ffsim, as in IBM's tutorial, and sampled on a simulated Heron.
"""

import ffsim
import numpy as np
from pyscf import fci
from qiskit import QuantumCircuit
from scipy.linalg import expm

from qiskit_tt_mappers import get_device
from qiskit_tt_workflows import NoisySampler, diagonalize
from transpiler_passes import compile_circuit

ORBITALS = 5
ELECTRONS = (2, 2)
INTERACTION = 4.0
TIME_STEP = 0.4
IMPURITY = 2

# The impurity couples to the end of a chain, which is written in its eigenmodes.
chain = np.eye(ORBITALS - 1, k=1)
levels, modes = np.linalg.eigh(-chain - chain.T)
one_body = np.diag(np.insert(levels, IMPURITY, 0))
one_body[IMPURITY] = one_body[:, IMPURITY] = np.insert(-modes[0], IMPURITY, -INTERACTION / 2)
two_body = np.zeros((ORBITALS,) * 4)
two_body[IMPURITY, IMPURITY, IMPURITY, IMPURITY] = INTERACTION
model = ffsim.MolecularHamiltonian(one_body, two_body)

circuit = QuantumCircuit(2 * ORBITALS)
circuit.append(ffsim.qiskit.PrepareHartreeFockJW(ORBITALS, ELECTRONS), circuit.qubits)
rotation = ffsim.qiskit.OrbitalRotationJW(ORBITALS, expm(-1j * TIME_STEP * one_body))
circuits = []
for _ in range(4):
    circuit.append(rotation, circuit.qubits)
    circuit.cp(-TIME_STEP * INTERACTION, IMPURITY, ORBITALS + IMPURITY)
    circuits.append(circuit.copy())

device = get_device("heron")  # For hardware, name a device such as "ibm_fez", and use its Sampler.
compiled = compile_circuit(circuits, device, seed=1, effort=0.03)
print("Two-qubit gates:", [each.two_qubit_gates for each in compiled])

# With all ten strings of each spin, any samples would give the exact energy.
sampler = NoisySampler(device, seed=1)
result = diagonalize(model, compiled, sampler, shots=4000, max_strings=6, seed=1)
exact = fci.direct_spin1.kernel(one_body, two_body, ORBITALS, ELECTRONS)[0]
print(f"{result.valid_fraction:.0%} of the shots had the right electrons\n{result}")
print(f"The exact energy is {exact:.6f}")

"""Nature's VQE and ADAPT-VQE for H2, with our mapper and pass manager, through Runtime's client.

It simulates a device's gates and couplers. With --noisy it adds the device's noise, and lets
Runtime extrapolate to zero noise, which takes a minute or two.
"""

import sys
from pathlib import Path

import numpy as np
from qiskit_aer import AerSimulator
from qiskit_algorithms import VQE, AdaptVQE
from qiskit_algorithms.optimizers import COBYLA
from qiskit_ibm_runtime import EstimatorV2
from qiskit_nature.second_q.algorithms import GroundStateEigensolver
from qiskit_nature.second_q.circuit.library import UCCSD, HartreeFock

from qiskit_tt_mappers import BonsaiMapper, get_device, read_fcidump
from transpiler_passes import generate_pass_manager

backend = get_device("fake_athens")  # For hardware, name a device such as "ibm_fez".
is_noisy = "--noisy" in sys.argv
if not is_noisy:
    backend = AerSimulator.from_backend(backend, noise_model=None)
problem = read_fcidump(Path(__file__).with_name("h2.fcidump"))

# These two lines are all that differs from a plain Nature script.
mapper = BonsaiMapper(backend)
transpiler = generate_pass_manager(backend, seed=1, effort=0.1, qubits_initially_zero=True)

shape = (problem.num_spatial_orbitals, problem.num_particles, mapper)
ansatz = UCCSD(*shape, initial_state=HartreeFock(*shape))
options = {
    "default_shots": 20_000,
    "resilience_level": 2 if is_noisy else 0,
    "simulator": {"seed_simulator": 1},
}
estimator = EstimatorV2(backend, options=options)


def new_vqe(evaluations):
    optimizer = COBYLA(maxiter=evaluations, rhobeg=0.1)
    start = np.zeros(ansatz.num_parameters)
    return VQE(estimator, ansatz, optimizer, initial_point=start, transpiler=transpiler)


solvers = {
    "VQE": new_vqe(evaluations=10),
    "ADAPT-VQE": AdaptVQE(
        new_vqe(evaluations=4),
        operators=ansatz.operators,
        initial_state=ansatz.initial_state,
        max_iterations=1,
    ),
}
energies = {}
for name, solver in solvers.items():
    energies[name] = GroundStateEigensolver(mapper, solver).solve(problem).total_energies[0]
    print(f"{name}: {energies[name]:.3f} Ha")
print("Hartree-Fock is -1.117 Ha, and FCI -1.137 Ha.")

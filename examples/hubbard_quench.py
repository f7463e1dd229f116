"""A Néel state of the 2×3 Hubbard model melts: compact Trotter steps against exact dynamics."""

import sys

import matplotlib.pyplot as plt
import numpy as np
from qiskit.quantum_info import Statevector
from qiskit_nature.second_q.hamiltonians import FermiHubbardModel
from qiskit_nature.second_q.hamiltonians.lattices import SquareLattice
from qiskit_nature.second_q.mappers import JordanWignerMapper
from qiskit_nature.second_q.operators import FermionicOp
from scipy.sparse.linalg import expm_multiply

from qiskit_tt_mappers import CompactMapper
from transpiler_passes import trotter_circuit

ROWS, COLUMNS, STEP, STEPS = 2, 3, 0.1, 20
lattice = SquareLattice(ROWS, COLUMNS, edge_parameter=-1.0)
hamiltonian = FermiHubbardModel(lattice, onsite_interaction=4.0).second_q_op()
sites, modes = ROWS * COLUMNS, 2 * ROWS * COLUMNS
neel = [2 * site + sum(divmod(site, ROWS)) % 2 for site in range(sites)]
order = FermionicOp({f"+_{j} -_{j}": (1 if j in neel else -1) / sites for j in range(modes)}, modes)

mapper = CompactMapper(lattice, spinful=True)
step = trotter_circuit(hamiltonian, mapper, STEP, order=2)
states = [Statevector(mapper.prepare(neel, modes))]
for _ in range(STEPS):
    states.append(states[-1].evolve(step))
measured = [state.expectation_value(mapper.map(order)).real for state in states]

plain = JordanWignerMapper()
start = Statevector.from_int(sum(1 << mode for mode in neel), 2**modes).data
generator = -1j * plain.map(hamiltonian).to_matrix(sparse=True)
vectors = expm_multiply(generator, start, start=0, stop=STEP * STEPS, num=5 * STEPS + 1)
exact = [Statevector(vector).expectation_value(plain.map(order)).real for vector in vectors]
deviation = np.abs(np.array(measured) - exact[::5]).max()

plt.plot(np.linspace(0, STEP * STEPS, len(exact)), exact, label="exact")
plt.plot(STEP * np.arange(STEPS + 1), measured, "o", label=f"compact, {mapper.num_qubits} qubits")
plt.gca().set(xlabel="Time", ylabel="Staggered magnetisation", title="Hubbard quench, U = 4")
plt.legend()
plt.savefig(path := sys.argv[1] if len(sys.argv) > 1 else "hubbard_quench.png")
print(f"Largest deviation from the exact curve: {deviation:.4f}. Wrote {path}.")

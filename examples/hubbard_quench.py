"""A Hubbard chain's Néel state melts: Runtime's Sampler on a fake backend, and exact dynamics."""

import sys

import matplotlib.pyplot as plt
import numpy as np
from qiskit.quantum_info import Statevector
from qiskit_ibm_runtime import SamplerV2
from qiskit_nature.second_q.mappers import JordanWignerMapper
from scipy.sparse.linalg import expm_multiply

from qiskit_tt_mappers import get_device, lattice_model
from transpiler_passes import compile_evolution

backend = get_device("fake_fez")  # For hardware, name a device such as "ibm_fez".

SITES, STEP, STEPS = 3, 0.25, 6
hamiltonian, neel = lattice_model("hubbard", SITES, interaction=4.0)
compiled = compile_evolution(
    hamiltonian, backend, occupied=neel, time=STEP * STEPS, steps=STEPS, method="sliding"
)
counts = range(1, STEPS + 1)
series = compiled.at_times([STEP * count for count in counts], steps=counts)
print(compiled)

sampler = SamplerV2(backend, options={"simulator": {"seed_simulator": 1}})
results = sampler.run([point.measured() for point in series], shots=2000).result()
measured = []
for result in results:
    shots = compiled.decode(result.data.meas).to_bool_array(order="little")
    # Each spin keeps its particles, so a shot with other numbers has met an error.
    due = [sum(mode % 2 == spin for mode in neel) for spin in (0, 1)]
    sound = (shots.reshape(-1, SITES, 2).sum(axis=1) == due).all(axis=1)
    measured.append(shots[sound].mean(axis=0))

start = Statevector.from_int(sum(1 << mode for mode in neel), 4**SITES).data
generator = -1j * JordanWignerMapper().map(hamiltonian).to_matrix(sparse=True)
vectors = expm_multiply(generator, start, start=0, stop=STEP * STEPS, num=10 * STEPS + 1)
exact = np.abs(vectors) ** 2 @ (np.arange(4**SITES)[:, None] >> np.arange(2 * SITES) & 1)
deviation = np.abs(measured - exact[10::10]).max()

for mode in range(4):  # The third site mirrors the first.
    label = f"site {mode // 2} {'↑↓'[mode % 2]}"
    plt.plot(np.linspace(0, STEP * STEPS, len(exact)), exact[:, mode], f"C{mode}", label=label)
    plt.plot([point.time for point in series], np.array(measured)[:, mode], f"oC{mode}")
plt.gca().set(xlabel="Time", ylabel="Occupation")
plt.title(f"Hubbard quench, U = 4: exact (lines) and {backend.name} (dots)")
plt.legend()
plt.savefig(path := sys.argv[1] if len(sys.argv) > 1 else "hubbard_quench.png")
print(f"Largest deviation from the exact occupations: {deviation:.3f}. Wrote {path}.")

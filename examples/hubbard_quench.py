"""A Hubbard chain's Néel state melts: on ibm_fez's simulated noise, and exactly."""

import sys

import numpy as np

from qiskit_tt_mappers import get_device, lattice_model
from qiskit_tt_workflows import NoisySampler, run_quench

# For hardware, name a device such as "ibm_fez", take Runtime's SamplerV2(backend), and give save=.
backend = get_device("fake_fez")
sampler = NoisySampler(backend, seed=1)

model = lattice_model("hubbard", 3, interaction=4.0)
result = run_quench(model, backend, sampler, time=1.5, steps=6, shots=120_000, seed=1)

order = result["staggered_magnetisation"]
for time, value, error, exact in zip(
    result.times, order.values, order.errors, order.exact, strict=True
):
    print(f"time {time:.2f}: {value:.3f} ± {error:.3f}, exactly {exact:.3f}")
deviation = np.abs(order.values - order.exact).max()

path = sys.argv[1] if len(sys.argv) > 1 else "hubbard_quench.png"
result.plot().savefig(path)
print(f"Largest deviation from the exact values: {deviation:.3f}. Wrote {path}.")

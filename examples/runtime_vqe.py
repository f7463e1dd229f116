"""VQE for H2 through IBM Runtime's Sampler, with each energy corrected for the noise."""

from pathlib import Path

from qiskit_ibm_runtime import SamplerV2
from scipy.optimize import minimize_scalar

from qiskit_tt_mappers import FermionicAnsatz, get_device, read_fcidump
from qiskit_tt_workflows import estimate
from transpiler_passes import compile_ansatz

backend = get_device("fake_manila")  # For hardware, name a device such as "ibm_fez".

problem = read_fcidump(Path(__file__).with_name("h2.fcidump"))
hamiltonian = problem.hamiltonian.second_q_op()
# By symmetry only the double excitation matters, so the singles get the angle 0 and no gates.
compiled = compile_ansatz(FermionicAnsatz.uccsd(problem, angles=[0, 0, 0.1]), backend, seed=1)
print(compiled)

# No batch: each energy waits for the last, and a batch's time would run out in the queue.
sampler = SamplerV2(backend, options={"simulator": {"seed_simulator": 1}})


def energy(angle):
    state = compiled.with_angles([0, 0, angle])
    result = estimate(state, hamiltonian, sampler, shots=40_000, seed=1)
    total = result.value + problem.nuclear_repulsion_energy
    raw = result.raw + problem.nuclear_repulsion_energy
    print(f"angle {angle:+.3f}: {total:.4f} ± {result.error:.4f} Ha, uncorrected {raw:.4f}")
    return total


best = minimize_scalar(energy, bounds=(-0.5, 0.5), options={"maxiter": 4})
print(f"The lowest is {best.fun:.4f} Ha; FCI is -1.1373 Ha")

"""VQE for H2 with IBM Runtime's Estimator, on a fake backend or on hardware."""

from pathlib import Path

from qiskit_ibm_runtime.server_side import EstimatorV2
from scipy.optimize import minimize

from qiskit_tt_mappers import FermionicAnsatz, get_device, read_fcidump
from transpiler_passes import compile_ansatz

backend = get_device("fake_brisbane")  # For hardware, name a device such as "ibm_fez".

problem = read_fcidump(Path(__file__).with_name("h2.fcidump"))
compiled = compile_ansatz(FermionicAnsatz.uccsd(problem), backend, seed=1)
observable = compiled.observable(problem.hamiltonian.second_q_op())
print(compiled)

estimator = EstimatorV2(
    backend, options={"default_shots": 20_000, "simulator": {"seed_simulator": 1}}
)


def energy(angles):
    result = estimator.run([(compiled.circuit, observable, angles)]).result()
    return float(result[0].data.evs) + problem.nuclear_repulsion_energy


start = [0.0] * compiled.circuit.num_parameters
best = minimize(energy, start, method="COBYLA", options={"rhobeg": 0.1, "maxiter": 10})
print(f"Hartree-Fock state {energy(start):.4f} Ha, optimised {best.fun:.4f} Ha; FCI is -1.1373 Ha")

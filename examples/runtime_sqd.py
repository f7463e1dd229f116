"""Sample-based diagonalisation of LiH: a Sampler job, decoded from a saved file, feeds SQD."""

import tempfile
from pathlib import Path

import numpy as np
from qiskit.primitives import BitArray
from qiskit_addon_sqd.fermion import diagonalize_fermionic_hamiltonian
from qiskit_ibm_runtime import SamplerV2
from qiskit_nature.second_q.operators.tensor_ordering import IndexType, to_chemist_ordering

from qiskit_tt_mappers import adapt_vqe, get_device, read_fcidump
from transpiler_passes import CompiledAnsatz, compile_ansatz

backend = get_device("fake_brisbane")  # For hardware, name a device such as "ibm_fez".

problem = read_fcidump(Path(__file__).with_name("lih.fcidump"))
compiled = compile_ansatz(adapt_vqe(problem), backend, seed=1)
sampler = SamplerV2(backend, options={"simulator": {"seed_simulator": 1}})
job = sampler.run([compiled.measured()], shots=4000)

# The file holds all that another process needs to decode the job's result.
with tempfile.TemporaryDirectory() as folder:
    compiled.save(Path(folder, "lih.json"))
    occupations = CompiledAnsatz.load(Path(folder, "lih.json")).decode(job.result()[0].data.meas)

rows = occupations.to_bool_array(order="little")
spins = rows.reshape(len(rows), 2, problem.num_spatial_orbitals).sum(axis=2)
kept = BitArray.from_bool_array(rows[(spins == problem.num_particles).all(axis=1)], order="little")

integrals = problem.hamiltonian.electronic_integrals.alpha
result = diagonalize_fermionic_hamiltonian(
    np.asarray(integrals["+-"]),
    np.ascontiguousarray(
        to_chemist_ordering(np.asarray(integrals["++--"]), index_order=IndexType.PHYSICIST)
    ),
    kept,
    samples_per_batch=100,
    norb=problem.num_spatial_orbitals,
    nelec=problem.num_particles,
    max_iterations=2,
    symmetrize_spin=True,
    seed=1,
)
total = result.energy + problem.nuclear_repulsion_energy
print(f"{compiled}\n{kept.num_shots} of {len(rows)} shots kept; SQD energy {total:.6f} Ha")

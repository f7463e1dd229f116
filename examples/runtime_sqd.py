"""Sample-based diagonalisation of LiH from a noisy Sampler job, beside its two controls."""

from pathlib import Path

from qiskit_ibm_runtime import SamplerV2

from qiskit_tt_mappers import adapt_vqe, get_device, read_fcidump
from qiskit_tt_workflows import diagonalize
from transpiler_passes import compile_ansatz

backend = get_device("fake_brisbane")  # For hardware, name a device such as "ibm_fez".

problem = read_fcidump(Path(__file__).with_name("lih.fcidump"))
compiled = compile_ansatz(adapt_vqe(problem), backend, seed=1)
sampler = SamplerV2(backend, options={"simulator": {"seed_simulator": 1}})

# LiH has only 15 strings of each spin, and with all of them any samples give the exact energy.
result = diagonalize(problem, compiled, sampler, shots=4000, max_strings=5, seed=1)
print(f"{compiled}\n{result.valid_fraction:.0%} of the shots had the right electrons\n{result}")

"""What smaller circuits do for a sampled subspace: ``python -m benchmarks.fermionic_noise``.

Both compilers' circuits run under FakeFez's noise with equal shots. The state vectors of 16 qubits
are slow, so ten shots share each history of the noise.
"""

import warnings

import ffsim
import numpy as np
from pyscf import fci
from qiskit.primitives import BitArray
from qiskit_ibm_runtime.fake_provider import FakeFez

from benchmarks import fermionic_inputs as inputs
from benchmarks.tables import chosen, header, row
from qiskit_tt_workflows import NoisySampler, diagonalize
from transpiler_passes import compile_circuit
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates

ORBITALS = 8
ELECTRONS = (4, 4)
SHOTS = 2000
STRINGS = 20
SEEDS = range(2)


def krylov(backend):
    hopping, site = inputs.anderson(ORBITALS)
    two_body = np.zeros((ORBITALS,) * 4)
    two_body[site, site, site, site] = inputs.INTERACTION
    circuits = [inputs.krylov(ORBITALS, steps) for steps in (1, 3, 5, 7)]
    return ffsim.MolecularHamiltonian(hopping, two_body), circuits, inputs.ffsim_manager(backend)


def lucj(backend):
    data, ccsd = inputs.molecule(inputs.WATER, "6-31g", 1, ORBITALS)
    circuit, manager = inputs.lucj(data, ccsd, backend, layers=2)
    return data.hamiltonian, [circuit], manager


def sampled(sampler, circuits):
    results = sampler.run(circuits, shots=SHOTS // len(circuits)).result()
    return [result.data.meas for result in results]


def compare(name, model, circuits, manager, backend):
    measured = [circuit.measure_all(inplace=False) for circuit in circuits]
    theirs = [manager.run(circuit) for circuit in measured]
    ours = compile_circuit(circuits, backend, seed=1, n_jobs=1)
    for compiled in ours:
        compiled.verify(backend)
    integrals = (model.one_body_tensor, model.two_body_tensor)
    exact = fci.direct_spin1.kernel(*integrals, ORBITALS, ELECTRONS)[0] + model.constant

    def noisy(seed):
        return NoisySampler(backend, seed=seed, shots_per_history=10, max_seconds=3600)

    def our_shots(seed):
        readings = sampled(noisy(seed), [compiled.measured() for compiled in ours])
        return [compiled.decode(bits) for compiled, bits in zip(ours, readings, strict=True)]

    def ideal_shots(seed):
        return sampled(
            ffsim.qiskit.FfsimSampler(norb=ORBITALS, nelec=ELECTRONS, seed=seed), measured
        )

    sources = {
        "ffsim": (max(map(count_two_qubit_gates, theirs)), lambda s: sampled(noisy(s), theirs)),
        "Ours": (max(compiled.two_qubit_gates for compiled in ours), our_shots),
        "No noise": ("", ideal_shots),
    }
    for source, (gates, shots) in sources.items():
        options = {"num_particles": ELECTRONS, "max_strings": STRINGS}
        results = [
            diagonalize(
                model, samples=BitArray.concatenate_shots(shots(seed)), seed=seed, **options
            )
            for seed in SEEDS
        ]
        errors = (
            [f"{1e3 * (getattr(result, field) - exact):.1f}" for result in results]
            for field in ("energy", "random", "classical")
        )
        valid = np.mean([result.valid_fraction for result in results])
        row(name, source, gates, f"{valid:.0%}", [result.shape[0] for result in results], *errors)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    device = FakeFez()
    columns = ("Case", "Circuits", "Most gates", "Valid shots", "Strings", "Error", "Random")
    header("Errors × 1000, for two seeds", *columns, "Classical")
    cases = {"krylov": krylov, "lucj": lucj}
    for case in chosen(cases):
        compare(case, *cases[case](device), device)

"""Energies under simulated noise: errors, coverage, peers, what each part earns, and the limits.

Name tables to run only those: accuracy, parts, surprises, larger, limits. Each run
has its own twirls and shots. Errors are from the ansatz's exact value, by Qiskit's state vector.

The circuits are saved ones, so that the figures move only with the estimate. With --compile they
are compiled anew.
"""

import sys
import warnings
from functools import cache

import numpy as np
from qiskit.primitives import BaseSamplerV2

from benchmarks import cases, checks, tables
from benchmarks.mitigation_peers import EXTRAPOLATIONS, Peers
from qiskit_tt_mappers import get_device
from qiskit_tt_workflows import NoisySampler, estimate
from transpiler_passes import CompiledAnsatz, compile_ansatz

SHOTS, RUNS = 4_000_000, 20
NAMES = ["lih_fermionic", "n2_cas66_majoranic", "n2_cas66_fermionic"]
PARTS = ("shift", "gate_twirl", "readout_twirl", "post_selection", "probes")
OURS = ("Mean ± spread", "RMS", "Stated error", "Within two")
PEERS = ("Readout alone", "Best extrapolation")
device_of = cache(get_device)


class Drifting(BaseSamplerV2):
    """Every job meets all errors scaled by a new factor, of about 1 ± 0.25."""

    def __init__(self, device):
        self._device, self._random = device, np.random.default_rng(0)

    def run(self, pubs, *, shots=None):
        scale, seed = self._random.lognormal(0, 0.25), self._random.integers(1 << 32)
        return NoisySampler(self._device, seed=seed, scale=scale).run(pubs, shots=shots)


def saved(name, device):
    if "--compile" in sys.argv:
        return None
    return CompiledAnsatz.load(cases.WORKLOADS / "circuits" / f"{name}_{device}.json")


@cache
def molecule(name, device="fake_fez"):
    hamiltonian = cases.hamiltonian(cases.molecule_of(name))
    compiled = saved(name, device) or compile_ansatz(
        cases.ansatz(name), device_of(device), seed=1, n_jobs=1
    )
    compiled.verify(device_of(device))
    exact = checks.energy(compiled.circuit, compiled.observable(hamiltonian))
    assert abs(exact - checks.expected_energy(name)) < 1e-5
    return compiled, hamiltonian, exact


def noisy(device="fake_fez", **noise):
    return NoisySampler(device_of(device), seed=1, progress=False, **noise)


def repeat(compiled, operator, sampler, seeds=range(RUNS), **options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the signal is")
        return [
            estimate(compiled, operator, sampler, shots=SHOTS, seed=k, **options) for k in seeds
        ]


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def ours(results, exact):
    """In thousandths."""
    misses, errors = 1e3 * np.array([(r.value - exact, r.error) for r in results]).T
    return (
        f"{misses.mean():.1f} ± {misses.std(ddof=1):.1f}",
        f"{rms(misses):.1f}",
        f"{errors.mean():.1f}",
        f"{np.sum(abs(misses) < 2 * errors)} of {len(results)}",
    )


def controls(results, exact):
    raw = np.mean([result.raw for result in results])
    return [f"{1e3 * (value - exact):.1f}" for value in (raw, results[0].reference)]


def peers(compiled, operator, exact, sampler, device="fake_fez"):
    """RMS errors in thousandths. The extrapolation is the one that turns out best."""
    rivals, random = Peers(compiled, operator, sampler, device_of(device)), np.random.default_rng(0)
    errors = {
        name: 1e3 * rms([getattr(rivals, name)(SHOTS, random) - exact for _ in range(2 * RUNS)])
        for name in ("readout", *EXTRAPOLATIONS)
    }
    best = min(EXTRAPOLATIONS, key=errors.get)
    return f"{errors['readout']:.0f}", f"{errors[best]:.1f}, {best.replace('_', '-')}"


def compare(title, case, sampler, seeds, device="fake_fez"):
    compiled, operator, exact = case
    results = repeat(compiled, operator, sampler, seeds)
    rivals = peers(*case, sampler, device)
    gates = compiled.two_qubit_gates
    tables.row(title, gates, *controls(results, exact), *rivals, *ours(results, exact))


def compared(title):
    tables.header(title, "Case", "Gates", "Raw", "Hartree-Fock", *PEERS, *OURS)


def accuracy():
    for title, angle in (("FakeFez", 0), ("FakeFez and RZZ(0.02) after each gate", 0.02)):
        compared(f"{title}, mHa")
        for name in NAMES:
            compare(f"`{name}`", molecule(name), noisy(zz_angle=angle), range(2 * RUNS))


def parts():
    names = NAMES[::2]
    tables.header("RMS error without each part, mHa", "Without", *(f"`{name}`" for name in names))
    samplers = [noisy(zz_angle=0.02, readout_bias=0.5) for _ in names]
    for part in ("nothing", *PARTS):
        cells = []
        for (compiled, operator, exact), sampler in zip(
            map(molecule, names), samplers, strict=True
        ):
            results = repeat(compiled, operator, sampler, without={part} - {"nothing"})
            _, error, stated, _ = ours(results, exact)
            cells.append(f"{error}, stated {stated}")
        tables.row(part.replace("_", " "), *cells)


def surprises():
    tables.header("Noise that is not assumed, on `n2_cas66_majoranic`, mHa", "Noise", "Raw", *OURS)
    compiled, operator, exact = molecule("n2_cas66_majoranic")
    for title, sampler in {
        "RZZ(0.1) after each gate": noisy(zz_angle=0.1),
        "Errors drift by 25% between jobs": Drifting(device_of("fake_fez")),
        "Only a 1 is misread, twice as often": noisy(readout_bias=1),
    }.items():
        results = repeat(compiled, operator, sampler)
        tables.row(title, controls(results, exact)[0], *ours(results, exact))


def larger():
    compared("Another device, and a larger molecule, mHa")
    for name in NAMES[:2]:
        case, device = molecule(name, "fake_brisbane"), "fake_brisbane"
        compare(f"`{name}` on FakeBrisbane", case, noisy(device), range(RUNS), device)
    # Nine qubits are slow to simulate, so five runs share each twirl and differ in their shots.
    seeds = np.arange(RUNS) // 5
    compare("`beh2_fermionic` on FakeFez", molecule("beh2_fermionic"), noisy(), seeds.tolist())


def limits():
    title = "FakeFez's errors multiplied, on `n2_cas66_majoranic`, mHa"
    tables.header(title, "Factor", "Signal", "Raw", *OURS, "Signal gone")
    compiled, operator, exact = molecule("n2_cas66_majoranic")
    for scale in (2, 4, 8, 16, 32):
        results = repeat(compiled, operator, noisy(scale=scale))
        signal, gone = np.mean([r.signal for r in results]), sum(not r.reliable for r in results)
        figures = (controls(results, exact)[0], *ours(results, exact))
        tables.row(scale, f"{signal:.0%}", *figures, f"{gone} of {RUNS}")


def main():
    sections = {f.__name__: f for f in (accuracy, parts, surprises, larger, limits)}
    for name in tables.chosen(sections):
        sections[name]()


if __name__ == "__main__":
    main()

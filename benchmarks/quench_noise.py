"""A quench under simulated noise, beside fixed extrapolations at the same shots.

Name tables to run only those: width, untuned, connected, parts, decoupling, series. Errors are from
the circuit's own exact values, by Qiskit's state vector, so they hold no Trotter error.
"""

import copy
import time
import warnings
from functools import cache

import numpy as np
import rustworkx
from qiskit import QuantumCircuit
from qiskit.primitives import BaseSamplerV2, BitArray, PrimitiveResult
from qiskit.quantum_info import Statevector
from qiskit.transpiler import InstructionProperties
from qiskit_nature.second_q.operators import FermionicOp

from benchmarks import cases, tables
from benchmarks.quench_peers import rival_values
from qiskit_tt_mappers import get_device
from qiskit_tt_mappers.ansatz.lattices import lattice_model
from qiskit_tt_workflows import Experiment, NoisySampler
from qiskit_tt_workflows.estimation.circuits.twirl import members
from qiskit_tt_workflows.estimation.simulation.finished import FinishedJob
from qiskit_tt_workflows.estimation.twins.choice import ANCHOR
from transpiler_passes import CompiledAnsatz, compile_evolution

SHOTS = 200_000
STEP = 0.3
COLUMNS = ("Gates", "Raw", "Plain", "qiskit-mitigation", "Best fixed", "Ours", "Stated", "In two")
device_of = cache(get_device)


def number(*modes):
    return " ".join(f"+_{mode} -_{mode}" for mode in modes)


def occupations_and_doubles(sites):
    labels = [number(mode) for mode in range(2 * sites)]
    labels += [number(2 * site, 2 * site + 1) for site in range(sites)]
    return [FermionicOp({label: 1}, 2 * sites) for label in labels]


def spin_correlations(sites, pairs):
    """4·Sz·Sz, which lies from −1 to 1."""
    spins = [(up, other, (-1) ** (up + other)) for up in (0, 1) for other in (0, 1)]
    return [
        FermionicOp({number(2 * a + s, 2 * b + t): sign for s, t, sign in spins}, 2 * sites)
        for a, b in pairs
    ]


def evolved(hamiltonian, occupied, steps, device, method):
    compiled = compile_evolution(
        hamiltonian,
        device_of(device),
        occupied=occupied,
        time=STEP * steps,
        steps=steps,
        method=method,
        seed=1,
        effort=0.1,
        n_jobs=1,
    )
    compiled.verify(device_of(device))
    return compiled


@cache
def chains(count, steps, device="fake_fez", interaction=4.0):
    """Separate Hubbard chains of three sites, from the Néel state."""
    one, occupied = lattice_model("hubbard", 1, 3, interaction=interaction)
    terms = {
        " ".join(f"{action}_{mode + 6 * chain}" for action, mode in term): value
        for chain in range(count)
        for term, value in one.terms()
    }
    filled = [mode + 6 * chain for chain in range(count) for mode in occupied]
    return evolved(FermionicOp(terms, 6 * count), filled, steps, device, "sliding")


def exact_values(compiled, operators):
    """From one state vector for each connected part of the circuit."""
    circuit = compiled.circuit
    wires = [[circuit.find_bit(qubit).index for qubit in gate.qubits] for gate in circuit.data]
    graph = rustworkx.PyGraph()
    graph.add_nodes_from(range(circuit.num_qubits))
    graph.add_edges_from_no_data([tuple(own) for own in wires if len(own) == 2])
    states = []
    for part in map(sorted, rustworkx.connected_components(graph)):
        small = QuantumCircuit(len(part))
        for gate, own in zip(circuit.data, wires, strict=True):
            if own[0] in part:
                small.append(gate.operation, [part.index(qubit) for qubit in own])
        states.append((part, Statevector(small)))

    def value(pauli):
        touched = set(np.flatnonzero(pauli.x | pauli.z))
        factors = [s.expectation_value(pauli[part]) for part, s in states if touched & set(part)]
        return np.prod(factors).real

    images = map(compiled.observable, operators)
    return np.array([image.coeffs.real @ list(map(value, image.paulis)) for image in images])


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def noisy(device="fake_fez", **noise):
    return NoisySampler(device_of(device), seed=1, progress=False, **noise)


def measure(compiled, operators, sampler, runs, *, shots=SHOTS, without=(), rivals=True):
    """Arrays of shape (runs, operators), by name: each method's misses, and our stated errors."""
    exact = exact_values(compiled, operators)
    without = [*without, *([] if sampler.has_idle_noise else ["decoupling"])]
    found = {}
    for seed in range(runs):
        experiment = Experiment(
            compiled, operators, shots=shots, seed=seed, device=sampler.target, without=without
        )
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "the signal is")
            results = experiment.run(sampler)
        values = {"ours": [r.value for r in results], "raw": [r.raw for r in results]}
        if rivals:
            random = np.random.default_rng([seed, 2])
            values |= rival_values(experiment.plan, sampler, shots, random)
        for name, own in values.items():
            found.setdefault(name, []).append(own - exact)
        found.setdefault("stated", []).append([result.error for result in results])
    return {name: np.array(rows) for name, rows in found.items()}


def our_cells(found, chosen=slice(None)):
    misses = found["ours"][:, chosen]
    stated = found["stated"][:, chosen]
    return f"{rms(misses):.4f}", f"{rms(stated):.4f}", f"{np.mean(abs(misses) <= 2 * stated):.0%}"


def show(title, compiled, found, chosen=slice(None)):
    errors = {name: rms(misses[:, chosen]) for name, misses in found.items()}
    best = min((name for name in errors if "," in name), key=errors.get)
    others = [f"{errors[name]:.4f}" for name in ("raw", "plain", "qiskit-mitigation")]
    best_cell = f"{errors[best]:.4f} ({best})"
    tables.row(title, compiled.two_qubit_gates, *others, best_cell, *our_cells(found, chosen))


def compare_chains(title, count, steps, sampler, runs, *, with_spins=False, **options):
    compiled = chains(count, steps, **options)
    operators = occupations_and_doubles(3 * count)
    num_plain = len(operators)
    if with_spins:
        pairs = [(site, site + 1) for site in range(3 * count) if site % 3 < 2]
        operators += spin_correlations(3 * count, pairs)
    found = measure(compiled, operators, sampler, runs)
    show(title, compiled, found, slice(num_plain))
    if with_spins:
        show("The same, spin correlations", compiled, found, slice(num_plain, None))


def width():
    tables.header("Separate chains on FakeFez", "Qubits, steps", *COLUMNS)
    for count, steps, runs in ((1, 5, 20), (10, 5, 2), (10, 10, 2), (20, 5, 1)):
        title = f"{6 * count}, {steps}"
        compare_chains(title, count, steps, noisy(), runs, with_spins=count == 10)


class Drifting(BaseSamplerV2):
    """Every pub meets all errors scaled by a new factor, of about 1 ± 0.1."""

    has_idle_noise = False

    def __init__(self):
        self.target = device_of("fake_fez").target
        self._random = np.random.default_rng(0)

    def run(self, pubs, *, shots=None):
        results = []
        for pub in pubs:
            scale = self._random.lognormal(0, 0.1)
            sampler = NoisySampler(self.target, seed=self._random.integers(1 << 32), scale=scale)
            results += sampler.run([pub], shots=shots).result()
        return FinishedJob(PrimitiveResult(results))


def misreported(device="fake_fez", spread=0.5):
    """A sampler whose couplers' errors are off from those reported, by random factors."""
    reported = device_of(device).target
    actual = copy.deepcopy(reported)
    random = np.random.default_rng(0)
    factors = {}
    for pair, entry in reported["cz"].items():
        factor = factors.setdefault(frozenset(pair), random.lognormal(0, spread))
        changed = InstructionProperties(entry.duration, min(1, entry.error * factor))
        actual.update_instruction_properties("cz", pair, changed)
    sampler = NoisySampler(actual, seed=1, progress=False)
    sampler.target = reported
    return sampler


def untuned():
    tables.header("Other noise, on 60 qubits and 5 steps", "Noise", *COLUMNS)
    for title, sampler in {
        "ZZ crosstalk of 0.03": noisy(crosstalk=0.03),
        "ZZ crosstalk of 0.06": noisy(crosstalk=0.06),
        "RZZ(0.05) after each gate": noisy(zz_angle=0.05),
        "Idle decay, and 20 kHz of detuning": noisy(idle_decay=True, detuning=20e3),
        "Only a 1 is misread": noisy(readout_bias=1),
        "Twice the reported errors": noisy(scale=2),
        "Each coupler off its report by 65%": misreported(),
        "Drift of 10% between circuits": Drifting(),
    }.items():
        compare_chains(title, 10, 5, sampler, 2 if "crosstalk" in title else 1)
    for title, device in (("FakeBrisbane", "fake_brisbane"), ("FakeTorino", "fake_torino")):
        compare_chains(title, 10, 5, noisy(device), 1, device=device)
    compare_chains("U = 8", 10, 5, noisy(), 1, interaction=8.0)


def connected():
    tables.header("Connected lattices on FakeFez", "Case", *COLUMNS)
    compiled = CompiledAnsatz.load(cases.WORKLOADS / "circuits" / "quench_fake_fez.json")
    occupied = compiled.ansatz.occupied
    doubles = FermionicOp({number(mode, mode + 1): 1 / 4 for mode in range(0, 8, 2)}, 8)
    staggered = FermionicOp({number(m): (1 if m in occupied else -1) / 4 for m in range(8)}, 8)
    found = measure(compiled, [doubles, staggered], noisy(), 4, shots=4_000_000)
    show("1×4, mean double occupancy, 4M shots", compiled, found, [0])
    show("1×4, staggered magnetisation, 4M shots", compiled, found, [1])
    show("1×4", compiled, measure(compiled, occupations_and_doubles(4), noisy(), 3))
    for rows, columns, steps, runs in ((1, 4, 6, 2), (2, 2, 3, 2), (1, 5, 3, 1)):
        hamiltonian, occupied = lattice_model("hubbard", rows, columns)
        compiled = evolved(hamiltonian, occupied, steps, "fake_fez", "auto")
        found = measure(compiled, occupations_and_doubles(rows * columns), noisy(), runs)
        show(f"{rows}×{columns}, {steps} steps", compiled, found)
    for title, start in (("a hole", {"holes": [1]}), ("a domain wall", {"state": "domain_wall"})):
        compiled = evolved(*lattice_model("hubbard", 1, 4, **start), 5, "fake_fez", "auto")
        found = measure(compiled, occupations_and_doubles(4), noisy(), 2)
        show(f"1×4 with {title}, 5 steps", compiled, found)


def parts():
    tables.header("Without each part, on 30 qubits and 5 steps", "Without", *COLUMNS[-3:])
    compiled = chains(5, 5)
    for part in ("nothing", "folding", "shift", "gate_twirl", "readout_twirl"):
        sampler = noisy(idle_decay=True, detuning=20e3, crosstalk=0.03, readout_bias=0.5)
        operators = occupations_and_doubles(15)
        found = measure(compiled, operators, sampler, 2, without={part} - {"nothing"}, rivals=False)
        tables.row(part.replace("_", " "), *our_cells(found))


def decoupling():
    """Fez's gates are so short that no qubit of a chain waits long enough to be decoupled."""
    tables.header("Decoupling, on FakeBrisbane, 30 qubits and 5 steps", "Without", *COLUMNS[-3:])
    compiled = chains(5, 5, "fake_brisbane")
    for part in ("nothing", "decoupling"):
        sampler = noisy("fake_brisbane", idle_decay=True, detuning=20e3)
        operators = occupations_and_doubles(15)
        found = measure(compiled, operators, sampler, 2, without={part} - {"nothing"}, rivals=False)
        tables.row(part, *our_cells(found))


def invent_shots(plan, job, random):
    """Nothing simulates this width. Each bit has the twin's mean, decayed with the fold."""
    support = plan.terms.letters != 0
    own_terms = np.argmax(support & (support.sum(axis=1, keepdims=True) == 1), axis=0)
    samples = []
    for block in job.blocks:
        means = plan.points[block.point].values[ANCHOR, own_terms] if block.fold else 1
        chance = 0.5 - 0.49 * means * np.exp(-0.05 * (block.point + 1) * block.fold)
        bits = random.random((block.size, job.shots, len(own_terms)), np.float32) < chance
        flipped = bits ^ members(np.array(block.flips, np.uint8))[:, None]
        samples.append(BitArray.from_bool_array(flipped, "little").array)
    job.samples = np.concatenate(samples)


def series():
    title = "15 times and 92 observables on a 31-site chain, 3 million shots"
    tables.header(title, "Jobs", "Planning, s", "Circuits, s", "Fitting, s", "Peak GB")
    device = device_of("fake_fez")
    hamiltonian, occupied = lattice_model("hubbard", 31, interaction=8, holes=["centre"])
    compiled = compile_evolution(
        hamiltonian, device, occupied=occupied, time=STEP, effort=0.1, n_jobs=1, repeatable=True
    )
    circuits = compiled.at_times(STEP * np.arange(1, 16), steps=range(1, 16))
    operators = occupations_and_doubles(31)[:62] + spin_correlations(
        31, [(s, s + 1) for s in range(30)]
    )
    marks = [time.process_time()]
    experiment = Experiment(circuits, operators, shots=3_000_000, seed=1, device=device)
    experiment.outlook(device)
    marks.append(time.process_time())
    random = np.random.default_rng(0)
    for job in experiment.jobs:
        job.pubs(experiment.plan)
        invent_shots(experiment.plan, job, random)
    marks.append(time.process_time())
    rows = experiment.run()
    marks.append(time.process_time())
    assert all(entry.reliable for row in rows for entry in row)
    seconds = [f"{own:.0f}" for own in np.diff(marks)]
    tables.row(len(experiment.jobs), *seconds, f"{tables.peak_gigabytes():.2f}")


def main():
    # The series is first, since the peak of memory is the whole process's.
    sections = {f.__name__: f for f in (series, width, untuned, connected, parts, decoupling)}
    for name in tables.chosen(sections):
        sections[name]()


if __name__ == "__main__":
    main()

"""What effort, objectives, workers and the final placement give. Name parts to run fewer."""

import heapq
import time
from unittest import mock

import joblib
import numpy as np
from qiskit_ibm_runtime.fake_provider import FakeBrisbane

from benchmarks import cases, families, hamlib, tables
from qiskit_tt_mappers import FermionicAnsatz
from qiskit_tt_mappers.annealing import driver
from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes import compile_ansatz
from transpiler_passes.steps.objective import size_of_pairs

EAGLE = cases.device("eagle", 0)
HERON = hamlib.coupling_of("heron", 0)
WORKERS = (2, 4, 8, 16, 64)


def checked(ansatz, device, **options):
    start = time.process_time()
    compiled = compile_ansatz(ansatz, device, **{"seed": 1, "n_jobs": 1, **options})
    seconds = time.process_time() - start
    compiled.verify(device)
    return compiled, seconds


def effort():
    names = ("lih_parity_12", "heisenberg_grid_60")
    columns = ("UCCSD of H6, Eagle", *(f"`{name}`, Heron" for name in names))
    tables.header("Effort: gates / depth (CPU seconds)", "Effort", *columns)
    ansatz = FermionicAnsatz.uccsd(cases.problem("h6"), angles="mp2")
    for level in (0.03, 0.1, 0.3, 1, 2):
        compiled, seconds = checked(ansatz, EAGLE, effort=level)
        results = [(compiled.two_qubit_gates, compiled.two_qubit_depth, seconds)]
        results += [hamlib.ours(families.FAMILIES[n](), HERON, True, effort=level) for n in names]
        tables.row(level, *map(hamlib.cell, results))


def objectives():
    names = {"max_3_sat_40": "heron", "hubbard_bk_50": "all-to-all", "lih_parity_12": "heron"}
    columns = (f"`{name}`, {device}" for name, device in names.items())
    tables.header("Objectives, any order, at effort 0.3", "Objective", *columns)
    for objective in ("gates", "balanced", "depth"):
        results = []
        for name, device in names.items():
            operator = families.FAMILIES[name]()
            coupling = hamlib.coupling_of(device, operator.num_qubits)
            results.append(hamlib.ours(operator, coupling, True, effort=0.3, objective=objective))
        tables.row(f"`{objective}`", *map(hamlib.cell, results))


def errors(compiled, graph):
    """The summed error of gates and waiting, and that of reading the qubits that vary."""
    circuit = compiled.circuit
    gates = [gate for gate in circuit.data if len(gate.qubits) == 2]
    pairs = [tuple(circuit.find_bit(qubit).index for qubit in gate.qubits) for gate in gates]
    readout = sum(graph.readout[qubit] for qubit in compiled.active_qubits)
    return size_of_pairs(pairs, graph).error, readout


def qubits():
    backend = FakeBrisbane()
    graph = DeviceGraph.of(backend)
    columns = ("Ansatz", "Objective", "Gates", "Readout error", "Whole error")
    tables.header("On FakeBrisbane, the least and the most over five seeds", *columns)
    for name, level in (("n2_cas66_majoranic", 1), ("beh2_fermionic", 0.3)):
        for objective in ("balanced", "error"):
            rows = []
            for seed in range(1, 6):
                options = {"seed": seed, "effort": level, "objective": objective}
                compiled, _ = checked(cases.ansatz(name), backend, **options)
                running, readout = errors(compiled, graph)
                rows.append((compiled.two_qubit_gates, readout, running + readout))
            spans = zip(np.min(rows, axis=0), np.max(rows, axis=0), strict=True)
            tables.row(f"`{name}`", f"`{objective}`", *(f"{a:.3g} to {b:.3g}" for a, b in spans))


def makespan(tasks, workers):
    """The time of a round, if each free worker takes the next task."""
    ends = [0.0] * workers
    for seconds in tasks:
        heapq.heapreplace(ends, ends[0] + seconds)
    return max(ends)


def workers():
    ansatz, rounds = cases.ansatz("h2o_uccsd"), []

    class Timed(joblib.Parallel):
        def __call__(self, calls):
            results, seconds = [], []
            for function, arguments, options in calls:
                start = time.process_time()
                results.append(function(*arguments, **options))
                seconds.append(time.process_time() - start)
            rounds.append(seconds)
            return results

    columns = ("Effort", "CPU seconds", "2, measured", *(f"{count}, modelled" for count in WORKERS))
    tables.header("Speed-up of `h2o_uccsd` on Eagle, by workers", *columns)
    for level in (1, 4):
        rounds.clear()
        with mock.patch.object(driver.joblib, "Parallel", Timed):
            (alone, cpu), wall = tables.timed(checked, ansatz, EAGLE, effort=level)
        (shared, _), shared_wall = tables.timed(checked, ansatz, EAGLE, effort=level, n_jobs=2)
        assert shared.circuit == alone.circuit
        serial = cpu - sum(map(sum, rounds))
        modelled = [cpu / (serial + sum(makespan(r, count) for r in rounds)) for count in WORKERS]
        tables.row(level, *(f"{value:.1f}" for value in (cpu, wall / shared_wall, *modelled)))


if __name__ == "__main__":
    hamlib.warm_up()
    checked(cases.ansatz("lih_majoranic"), EAGLE, effort=0.1)
    for part in tables.chosen(["effort", "objectives", "qubits", "workers"]):
        globals()[part]()

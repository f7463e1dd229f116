"""Time and peak memory of the largest jobs, each in a process of its own, capped at 8 GB."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from benchmarks import cases, tables
from benchmarks.pauli_weight import annealed, best_fixed
from qiskit_tt_mappers import FermionicAnsatz, TernaryTreeMapper, get_device
from qiskit_tt_mappers.chemistry.integrals import Integrals
from transpiler_passes import compile_ansatz


def dense(_):
    random = np.random.default_rng(0)
    factors = random.normal(size=(8, 34, 34))
    factors += factors.transpose(0, 2, 1)
    integrals = Integrals((factors[0],), (np.einsum("kpq,krs->pqrs", factors, factors),), (5, 5), 0)
    operator = integrals.to_problem().hamiltonian.second_q_op()
    TernaryTreeMapper().map(cases.hamiltonian("h2"))
    before = tables.peak_gigabytes()
    image, seconds = tables.timed(TernaryTreeMapper().map, operator)
    return (
        f"{len(operator):,} terms to {len(image):,} strings; {before:.2f} GB before mapping",
        f"{seconds:.1f}",
    )


def anneal(name):
    operator = cases.hamiltonian(name)
    weight, seconds = annealed(operator, True)
    return f"weight {weight:,}; best fixed {best_fixed(operator):,}", seconds


def frame(name):
    ansatz, device = FermionicAnsatz.uccsd(cases.problem(name)), get_device("eagle")
    compiled, seconds = tables.timed(compile_ansatz, ansatz, device, seed=1)
    checking = tables.timed(compiled.verify, device)[1]
    strings = sum(map(len, ansatz.generators))
    return (
        f"{strings:,} strings, {compiled.two_qubit_gates:,} gates, verified in {checking:.0f} s",
        f"{seconds:.0f}",
    )


JOBS = {
    "dense": ("Map a dense Hamiltonian of 68 modes", dense, None),
    "n2_631g": ("Anneal `n2_631g`", anneal, "n2_631g"),
    "hubbard_12": ("Anneal `hubbard_12`", anneal, "hubbard_12"),
    "n2": ("Frame search, UCCSD of `n2` on Eagle", frame, "n2"),
    "h2o_631g": ("Frame search, UCCSD of `h2o_631g` on Eagle", frame, "h2o_631g"),
}


def measure(key):
    tables.cap_memory(8)
    title, job, argument = JOBS[key]
    return title, *job(argument), f"{tables.peak_gigabytes():.2f}"


if __name__ == "__main__":
    tables.header("Large jobs", "Job", "Result", "Seconds", "Peak GB")
    for key in tables.chosen(JOBS):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            tables.row(*pool.submit(measure, key).result())

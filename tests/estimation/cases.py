"""Small compiled states with exact values from Nature's Jordan-Wigner, and odd samplers."""

from functools import cache

import numpy as np
from qiskit.primitives import (
    BaseSamplerV2,
    BitArray,
    DataBin,
    PrimitiveJob,
    PrimitiveResult,
    SamplerPubResult,
)
from qiskit.primitives.containers.sampler_pub import SamplerPub
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import FermionicAnsatz, get_device, read_fcidump
from tests.helpers import WORKLOADS, jw, jw_state
from transpiler_passes import compile_ansatz

LINE = get_device("line:8")


def exact(compiled, operator):
    ansatz = compiled.ansatz
    state = jw_state(ansatz.num_modes, ansatz.occupied, ansatz.generators, ansatz.angles)
    return state.expectation_value(jw(operator, ansatz.num_modes)).real


def compiled_for(ansatz, device=LINE, method="frame", **options):
    return compile_ansatz(ansatz, device, method, seed=1, effort=0.03, n_jobs=1, **options)


@cache
def molecule(name="h4", kept=6, method="frame", device=None):
    """The largest MP2 excitations, compiled, and the Hamiltonian and its exact value."""
    problem = read_fcidump(WORKLOADS / f"{name}.fcidump")
    full = FermionicAnsatz.uccsd(problem, angles="mp2")
    order = np.argsort(-np.abs(full.angles).round(9), kind="stable")[:kept]
    ansatz = FermionicAnsatz.from_terms(
        full.num_modes, full.occupied, [full.terms[k] for k in order], np.array(full.angles)[order]
    )
    compiled = compiled_for(ansatz, get_device(device) if device else LINE, method)
    hamiltonian = problem.hamiltonian.second_q_op()
    return compiled, hamiltonian, exact(compiled, hamiltonian)


def hubbard(sites, repulsion=4.0):
    pairs = [(2 * k + spin, 2 * k + 2 + spin) for k in range(sites - 1) for spin in (0, 1)]
    terms = {f"+_{i} -_{j}": -1.0 for a, b in pairs for i, j in ((a, b), (b, a))}
    onsite = {f"+_{j} -_{j} +_{j + 1} -_{j + 1}": repulsion for j in range(0, 2 * sites, 2)}
    return FermionicOp(terms | (onsite if repulsion else {}), 2 * sites)


@cache
def quench(repulsion=4.0):
    return compiled_for(FermionicAnsatz.trotter(hubbard(3, repulsion), [0, 3, 4], 0.6, 2))


class Wrapper(BaseSamplerV2):
    """Records the pubs, and passes each result's bits through ``change``."""

    def __init__(self, inner, change=lambda bits: bits):
        self.inner, self.change, self.pubs, self.jobs = inner, change, [], {}

    def run(self, pubs, *, shots=None):
        pubs = [SamplerPub.coerce(pub, shots) for pub in pubs]
        self.pubs += pubs
        results = self.inner.run(pubs).result()
        job = PrimitiveJob(lambda: PrimitiveResult([self._changed(entry) for entry in results]))
        job._submit()
        job._future.exception()
        self.jobs[job.job_id()] = job
        return job

    def job(self, job_id):
        return self.jobs[job_id]

    def _changed(self, result):
        old = result.data.meas
        bits = BitArray(self.change(old.array), old.num_bits)
        return SamplerPubResult(DataBin(meas=bits, shape=old.shape))

    @property
    def shots(self):
        return sum(pub.size * pub.shots for pub in self.pubs)

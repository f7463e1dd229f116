"""Small compiled states with exact values from Nature's Jordan-Wigner, and odd samplers."""

from functools import cache
from types import SimpleNamespace

import numpy as np
from qiskit import QuantumCircuit
from qiskit.primitives import (
    BaseSamplerV2,
    BitArray,
    DataBin,
    PrimitiveJob,
    PrimitiveResult,
    SamplerPubResult,
)
from qiskit.primitives.containers.sampler_pub import SamplerPub
from qiskit.quantum_info import Pauli, Statevector
from qiskit_nature.second_q.operators import FermionicOp, MajoranaOp

from qiskit_tt_mappers import FermionicAnsatz, get_device, read_fcidump
from qiskit_tt_mappers.algebra.bits import mask_of, ones
from qiskit_tt_workflows.estimation.planning.planner import make_plan
from tests.helpers import WORKLOADS, jw, jw_state
from transpiler_passes import compile_ansatz, compile_evolution
from transpiler_passes.qiskit_io.simulation import restrict_circuit

LINE = get_device("line:8")


def exact(compiled, operator):
    ansatz = compiled.ansatz
    state = jw_state(ansatz.num_modes, ansatz.occupied, ansatz.generators, ansatz.angles)
    return state.expectation_value(jw(operator, ansatz.num_modes)).real


@cache
def majorana(index, size):
    return jw(MajoranaOp({f"_{index}": 1}, 2 * size), size).to_matrix(sparse=True)


def pushed(mask, vector):
    """The Hermitian monomial on a vector."""
    for index in reversed(list(ones(mask))):
        vector = majorana(index, len(vector).bit_length() - 1) @ vector
    return vector * (1j if mask.bit_count() % 4 > 1 else 1)


def state_of(ansatz, angles):
    vector = Statevector.from_int(mask_of(ansatz.occupied), 2**ansatz.num_modes).data
    for row, angle in zip(ansatz.terms, angles, strict=True):
        for mask, weight in row if angle else ():
            turn = weight * angle
            vector = np.cos(turn) * vector - 1j * np.sin(turn) * pushed(mask, vector)
    return Statevector(vector)


def monomial_values(ansatz, masks):
    vector = state_of(ansatz, ansatz.angles).data
    return np.array([np.vdot(vector, pushed(mask, vector)).real for mask in masks])


def pauli_values(compiled, qubits, letters):
    state = Statevector(restrict_circuit(compiled.circuit, compiled.active_qubits))
    wires = [compiled.active_qubits.index(qubit) for qubit in qubits]
    paulis = (Pauli((row > 1, row % 2 == 1)) for row in letters)
    return np.array([state.expectation_value(pauli, wires).real for pauli in paulis])


def compiled_for(ansatz, device=LINE, method="frame", **options):
    search = {} if method == "bonsai" else {"effort": 0.03}
    return compile_ansatz(ansatz, device, method, seed=1, n_jobs=1, **search, **options)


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


def plan_of(compiled, *operators, **options):
    return make_plan([compiled], operators, **options)


def hubbard(sites, repulsion=4.0):
    pairs = [(2 * k + spin, 2 * k + 2 + spin) for k in range(sites - 1) for spin in (0, 1)]
    terms = {f"+_{i} -_{j}": -1.0 for a, b in pairs for i, j in ((a, b), (b, a))}
    onsite = {f"+_{j} -_{j} +_{j + 1} -_{j + 1}": repulsion for j in range(0, 2 * sites, 2)}
    return FermionicOp(terms | (onsite if repulsion else {}), 2 * sites)


@cache
def quench(repulsion=4.0):
    return compiled_for(FermionicAnsatz.trotter(hubbard(3, repulsion), [0, 3, 4], 0.6, 2))


def number(*modes, size=None):
    """The product of some modes' occupations."""
    return FermionicOp({" ".join(f"+_{mode} -_{mode}" for mode in modes): 1}, size)


def evolved(hamiltonian, device=LINE, **options):
    options = {"method": "sliding", "effort": 0.02, "n_jobs": 1, "seed": 1, **options}
    return compile_evolution(hamiltonian, device, **options)


@cache
def dimer_series():
    """Two Hubbard sites at three times, some operators, and their values[time][operator]."""
    compiled = evolved(hubbard(2), occupied=[0, 3], time=0.4, steps=2)
    series = compiled.at_times([0.4, 0.8, 1.2], steps=[2, 4, 6])
    operators = [number(0), number(3), number(0, 3), number(0, 1), hubbard(2, 0)]
    return series, operators, np.array([[exact(c, op) for op in operators] for c in series])


def misses_and_errors(rows, truth):
    values, errors = np.moveaxis([[(e.value, e.error) for e in row] for row in rows], 2, 0)
    return values - truth, errors


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


@cache
def chain(width, layers=2):
    """A circuit that connects a line of qubits, and reads them."""
    random = np.random.default_rng(width)
    circuit = QuantumCircuit(width)
    for _ in range(layers):
        for qubit in range(width):
            circuit.sx(qubit)
            circuit.rz(random.normal(), qubit)
            circuit.sx(qubit)
        for qubit in [*range(0, width - 1, 2), *range(1, width - 1, 2)]:
            circuit.cx(qubit, qubit + 1)
    circuit.measure_all()
    return circuit


class Wrapper(BaseSamplerV2):
    """Records the pubs, and passes each result's bits through ``change``."""

    def __init__(self, inner, change=lambda bits: bits):
        self.inner, self.change, self.pubs = inner, change, []

    def run(self, pubs, *, shots=None):
        pubs = [SamplerPub.coerce(pub, shots) for pub in pubs]
        self.pubs += pubs
        results = self.inner.run(pubs).result()
        job = PrimitiveJob(lambda: PrimitiveResult([self._changed(entry) for entry in results]))
        job._submit()
        return job

    def _changed(self, result):
        old = result.data.meas
        bits = BitArray(self.change(old.array), old.num_bits)
        return SamplerPubResult(DataBin(meas=bits, shape=old.shape))

    @property
    def shots(self):
        return sum(pub.size * pub.shots for pub in self.pubs)


class Service(Wrapper):
    """A sampler that is also the service that finds its jobs. ``faults`` says which raise what."""

    def __init__(self, inner, faults=None):
        super().__init__(inner)
        self.faults, self.jobs = faults or {}, {}

    def run(self, pubs, *, shots=None):
        number, finished = len(self.jobs), super().run(pubs, shots=shots).result()

        def result():
            if number in self.faults:
                raise self.faults[number]
            return finished

        def status():
            return "ERROR" if type(self.faults.get(number)) is RuntimeError else "DONE"

        name = f"job-{number}"
        self.jobs[name] = SimpleNamespace(job_id=lambda: name, result=result, status=status)
        return self.jobs[name]

    def job(self, job_id):
        return self.jobs[job_id]

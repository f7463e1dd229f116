"""Other compilers of exp(−i·time·H), one first-order step, each finished by Qiskit's level 3.

Every peer is ``peer(operator, time, target, *, seed=1, limit=300)``. The target is a ``Target``, a
``CouplingMap``, or None for all-to-all; only its couplers count, as the basis is cx, rz, sx, x. It
returns a ``Compiled``, or raises ``Skipped``.

A peer runs in a process of its own, which ends after ``limit`` CPU seconds. PHOENIX needs Python
3.12 or lower: set PHOENIX_PYTHON to one that has ``phoenix-quantum``, and PYTKET_PYTHON likewise
if ``pytket-qiskit`` is not installed here.
"""

import importlib
import io
import json
import math
import os
import signal
import subprocess
import sys
from time import process_time
from typing import NamedTuple

from qiskit import QuantumCircuit, qpy, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.converters import dag_to_circuit
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import LieTrotter
from qiskit.transpiler import CouplingMap, Target
from qiskit.transpiler.passes import HighLevelSynthesis, HLSConfig

BASIS = ["cx", "rz", "sx", "x"]
LIMIT = 300
_ABSENT = 3
_MODULES = {"pytket": "pytket.extensions.qiskit", "phoenix": "phoenix"}


class Skipped(Exception):
    """A peer is absent, ran out of time or failed. The message says which."""


class Compiled(NamedTuple):
    """The laid-out circuit, its CPU seconds without imports, and the peer's own circuit.

    That ``source`` is in the same basis, but is neither routed nor optimised.
    """

    circuit: QuantumCircuit
    seconds: float
    source: QuantumCircuit


def _peer(package, in_order):
    def peer(operator, time, target, *, seed=1, limit=LIMIT):
        coupling = target.build_coupling_map() if isinstance(target, Target) else target
        job = {
            "package": package,
            "in_order": in_order,
            "terms": [(s, q, c.real) for s, q, c in operator.to_sparse_list() if s],
            "num_qubits": operator.num_qubits,
            "time": time,
            "edges": None if coupling is None else list(coupling.get_edges()),
            "width": None if coupling is None else coupling.size(),
            "seed": seed,
            "limit": limit,
        }
        variable = f"{package.upper()}_PYTHON"
        # As a script this file would put benchmarks/ on the path, ahead of the peer's modules.
        start = f"import runpy; runpy.run_path({__file__!r}, run_name='__main__')"
        command = [os.environ.get(variable, sys.executable), "-c", start]
        try:
            done = subprocess.run(command, input=json.dumps(job).encode(), capture_output=True)
        except OSError as error:
            raise Skipped(f"{variable} names no Python: {error}") from None
        if done.returncode == _ABSENT:
            raise Skipped(f"{package} is not installed; install it, or set {variable}")
        if done.returncode == -signal.SIGXCPU:
            raise Skipped(f"{package} took more than {limit} CPU seconds")
        if done.returncode:
            reason = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            raise Skipped(f"{package} failed with status {done.returncode}: {reason}")
        circuit, source = qpy.load(io.BytesIO(done.stdout))
        return Compiled(circuit, circuit.metadata["seconds"], source)

    return peer


qiskit_in_order, qiskit_any_order = _peer("qiskit", True), _peer("qiskit", False)
rustiq_in_order, rustiq_any_order = _peer("rustiq", True), _peer("rustiq", False)
pytket_in_order, pytket_any_order = _peer("pytket", True), _peer("pytket", False)
phoenix_any_order = _peer("phoenix", False)

IN_ORDER = {"Qiskit": qiskit_in_order, "Rustiq": rustiq_in_order, "pytket": pytket_in_order}
ANY_ORDER = {
    "Qiskit": qiskit_any_order,
    "Rustiq": rustiq_any_order,
    "pytket": pytket_any_order,
    "PHOENIX": phoenix_any_order,
}


def _qiskit(operator, job):
    circuit = QuantumCircuit(operator.num_qubits)
    formula = LieTrotter(preserve_order=job["in_order"])
    circuit.append(PauliEvolutionGate(operator, job["time"], synthesis=formula), circuit.qubits)
    return circuit


def _pytket(operator, job):
    from pytket.circuit import Circuit, PauliExpBox, TermSequenceBox
    from pytket.extensions.qiskit import tk_to_qiskit
    from pytket.passes import DecomposeBoxes, GreedyPauliSimp
    from pytket.pauli import Pauli
    from pytket.transform import PauliSynthStrat

    size, half_turns = operator.num_qubits, 2 * job["time"] / math.pi
    circuit = Circuit(size)
    if job["in_order"]:
        for letters, qubits, value in job["terms"]:
            circuit.add_gate(PauliExpBox([Pauli[c] for c in letters], value * half_turns), qubits)
        GreedyPauliSimp(seed=job["seed"], thread_timeout=10**6).apply(circuit)
    else:  # This box hands the same greedy search all the terms at once.
        terms = [([Pauli[c] for c in s[::-1]], v.real * half_turns) for s, v in operator.to_list()]
        circuit.add_gate(TermSequenceBox(terms, PauliSynthStrat.Greedy), list(range(size)))
        DecomposeBoxes().apply(circuit)
    # Qiskit turns these last swaps into the layout.
    return tk_to_qiskit(circuit, replace_implicit_swaps=True)


def _phoenix(operator, job, sources):
    import joblib
    import phoenix

    hamiltonian = phoenix.Hamiltonian(operator.paulis, operator.coeffs * job["time"])
    with joblib.parallel_config(backend="sequential"):  # Or its workers' time would not count.
        sources.append(phoenix.compile_hamiltonian_simulation(hamiltonian, optimize=False))
    return phoenix.utils.post_transpile(sources[0])  # All that optimize=True adds.


def _work(job):
    import resource

    package = job["package"]
    try:
        importlib.import_module(_MODULES.get(package, "qiskit"))
    except ImportError:
        sys.exit(_ABSENT)
    coupling = None
    if job["edges"] is not None:
        coupling = CouplingMap()
        for qubit in range(job["width"]):
            coupling.add_physical_qubit(qubit)
        for edge in job["edges"]:
            coupling.add_edge(*edge)
    options = {"basis_gates": BASIS, "coupling_map": coupling, "optimization_level": 3}
    transpile(QuantumCircuit(1), **options)  # The first call imports every plugin.
    if package == "rustiq":
        settings = {"preserve_order": job["in_order"], "optimize_count": True, "upto_phase": True}
        options["hls_config"] = HLSConfig(PauliEvolution=[("rustiq", settings)])
    operator = SparsePauliOp.from_sparse_list(job["terms"], job["num_qubits"])
    start = process_time()
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    hard = resource.getrlimit(resource.RLIMIT_CPU)[1]
    resource.setrlimit(resource.RLIMIT_CPU, (math.ceil(start + job["limit"]), hard))
    sources = []
    if package == "phoenix":
        circuit = _phoenix(operator, job, sources)
    else:
        circuit = (_pytket if package == "pytket" else _qiskit)(operator, job)

    def keep_source(pass_, dag, **_):
        if not sources and isinstance(pass_, HighLevelSynthesis):
            sources.append(dag_to_circuit(dag))

    options.update(seed_transpiler=job["seed"], callback=keep_source)
    circuit = transpile(circuit, qubits_initially_zero=False, **options)
    circuit.metadata = {"seconds": process_time() - start}
    resource.setrlimit(resource.RLIMIT_CPU, (hard, hard))
    return circuit, transpile(sources[0], basis_gates=BASIS, optimization_level=0)


if __name__ == "__main__":
    output, sys.stdout = sys.stdout.buffer, sys.stderr
    result = io.BytesIO()
    qpy.dump(list(_work(json.load(sys.stdin))), result)
    output.write(result.getvalue())

"""One first-order step of public and generated Hamiltonians, beside every peer that is installed.

Set HAMLIB to a folder of JSON files with ``num_qubits`` and sparse ``terms``; without it, only the
generated families run. Name ``heron`` or ``all-to-all``, ``in-order`` or ``any-order``, peers or
Hamiltonians to run fewer. Every circuit is checked at its full width. Where a peer's does not
pass, its size is not printed, but still counts against us in the ratios.
"""

import json
import os
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import LieTrotter
from qiskit.transpiler import CouplingMap

from benchmarks import families, hamlib_peers, tables
from benchmarks.rotation_check import Mismatch, check_rotations
from benchmarks.state_check import distance
from qiskit_tt_mappers import get_device
from qiskit_tt_mappers.devices.targets import as_target
from transpiler_passes import generate_pass_manager
from transpiler_passes.qiskit_io.native import check_fit
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates, two_qubit_depth

TIME, QUICK = 0.37, 0.03
PEER_SECONDS = {"Qiskit": 60, "PHOENIX": 60, "Rustiq": 30, "pytket": 30}
PEER_TOLERANCE = 1e-4
"""Qiskit's level 3 rounds angles this small. It also bounds a whole simulated circuit's error."""
DEVICES = {"heron": "on Heron", "all-to-all": "all-to-all"}
ORDERS = {"any-order": "Any order", "in-order": "In order"}


def hamlib():
    paths = sorted(Path(os.environ["HAMLIB"]).glob("*.json")) if "HAMLIB" in os.environ else []
    records = {path.stem: json.loads(path.read_text()) for path in paths}
    return {
        name: SparsePauliOp.from_sparse_list(record["terms"], record["num_qubits"])
        for name, record in sorted(records.items(), key=lambda entry: entry[1]["num_qubits"])
    }


def coupling_of(device, size):
    if device == "heron":
        return get_device("heron").build_coupling_map()
    return CouplingMap.from_full(size)


def ours(operator, coupling, any_order, **options):
    """Gates, depth and CPU seconds of a checked circuit."""
    circuit = QuantumCircuit(operator.num_qubits)
    formula = LieTrotter(preserve_order=not any_order)
    circuit.append(PauliEvolutionGate(operator, TIME, synthesis=formula), circuit.qubits)
    start = time.process_time()
    result = generate_pass_manager(coupling, 1, n_jobs=1, **options).run(circuit)
    seconds = time.process_time() - start
    check_fit(result, as_target(coupling))
    taken = operator[result.metadata["term_orders"][0]] if any_order else operator
    left = (operator - taken).simplify(atol=1e-12)
    if (left.paulis.x | left.paulis.z).any():
        raise Mismatch("the recorded order does not take each term once.")
    check_rotations(result, taken, TIME)
    return count_two_qubit_gates(result), two_qubit_depth(result), seconds


def theirs(peer, limit, operator, coupling, any_order):
    """The same for a peer, and then its ``flaw``."""
    try:
        circuit, seconds, source = peer(operator, TIME, coupling, limit=limit)
    except hamlib_peers.Skipped as reason:
        print(f"left out: {reason}", file=sys.stderr)
        return None
    check_fit(circuit, as_target(coupling))
    found = flaw(circuit, source, operator, any_order)
    return count_two_qubit_gates(circuit), two_qubit_depth(circuit), seconds, found


def flaw(circuit, source, operator, any_order):
    """Why a peer's circuit does not count as right, or None if it does.

    Where its own rotations cannot be matched to the terms, those of its source must match exactly,
    and a simulation must show that the circuit is that source.
    """
    with suppress(Mismatch):
        check_rotations(circuit, operator, TIME, any_order=any_order, tolerance=PEER_TOLERANCE)
        return None
    try:
        check_rotations(source, operator, TIME, any_order=any_order)
        apart = distance(circuit, source)
    except Mismatch as reason:
        print(f"unproved: {reason}", file=sys.stderr)
        return "unproved"
    return None if apart <= PEER_TOLERANCE else f"off by {apart:.1g}"


def cell(result):
    if result is None:
        return "–"
    gates, depth, seconds, *flaws = result
    return f"{flaws[0] if any(flaws) else f'{gates} / {depth}'} ({seconds:.1f})"


def compare(title, operators, device, any_order):
    peers = hamlib_peers.ANY_ORDER if any_order else hamlib_peers.IN_ORDER
    names = tables.chosen(peers)
    tables.header(title, "Hamiltonian", "Ours", "Quick", *names)
    ratios = []
    for name, operator in operators.items():
        coupling = coupling_of(device, operator.num_qubits)
        own = [ours(operator, coupling, any_order, effort=effort) for effort in (1, QUICK)]
        rivals = [
            theirs(peers[peer], PEER_SECONDS[peer], operator, coupling, any_order) for peer in names
        ]
        tables.row(f"`{name}`", *map(cell, own + rivals))
        if any(rivals):
            ratios.append(np.array(own)[:, :2] / np.min([r[:2] for r in rivals if r], axis=0))
    for label, values in (("mean", np.exp(np.log(ratios).mean(0))), ("worst", np.max(ratios, 0))):
        cells = ([f"{value:.2f}" for value in pair] for pair in values)
        tables.row(f"Over the best peer, {label}", *cells, *[""] * len(names))


def warm_up():
    """Loads the kernels, so that no row pays for that."""
    for operator in (families.heisenberg_grid(3, 3), families.sparse_syk(6, 20)):
        ours(operator, coupling_of("heron", 0), True, effort=QUICK)


def main():
    warm_up()
    sets = {"HamLib": hamlib(), "Generated": {k: make() for k, make in families.FAMILIES.items()}}
    wanted = tables.chosen([name for operators in sets.values() for name in operators])
    for source in tables.chosen(sets):
        operators = {name: op for name, op in sets[source].items() if name in wanted}
        for order in tables.chosen(ORDERS) if operators else ():
            for device in tables.chosen(DEVICES):
                title = f"{ORDERS[order]}, {DEVICES[device]}"
                title += "" if source == "HamLib" else ": other families"
                compare(title, operators, device, order == "any-order")


if __name__ == "__main__":
    main()

"""Second-order steps of a square lattice by Qiskit's level 3, and by a plain swap network.

A formula is a list of (Jordan-Wigner operator whose strings commute, share of a step's time), with
the modes along a snake. Each circuit is checked against its formula by ``rotation_check``.
"""

from collections import defaultdict
from itertools import count

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit_nature.second_q.mappers import JordanWignerMapper

from benchmarks.rotation_check import check_rotations
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.paths import long_path
from qiskit_tt_mappers.devices.targets import working_target
from transpiler_passes.qiskit_io.native import check_fit
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates, two_qubit_depth

STEP = 0.37
MAX_WEIGHT = 12_000
"""Peers get ten steps, or as many as have this many Pauli letters."""


def snakes(rows, columns, spins):
    """The place of each mode: with a site's spins together, and with one spin after the other."""
    sites = np.arange(rows * columns).reshape(columns, rows)
    sites[1::2] = sites[1::2, ::-1]
    together = spins * sites.reshape(-1, 1) + np.arange(spins)
    flipped = np.where(sites.reshape(-1, 1) // rows % 2, together[:, ::-1], together)
    apart = sites.reshape(-1, 1) + sites.size * np.arange(spins)
    return [flipped.ravel().tolist(), apart.ravel().tolist()][:spins]


def terms_by_ends(hamiltonian, places):
    """The strings on each mode or pair of modes."""
    image, groups = JordanWignerMapper().map(hamiltonian.permute_indices(places)), defaultdict(list)
    for k, (_, qubits, _) in enumerate(image.to_sparse_list()):
        if qubits:
            groups[min(qubits), max(qubits)].append(k)
    return {ends: image[rows] for ends, rows in sorted(groups.items())}


def mirrored(entries, steps):
    """Second-order steps of one pass, as (entry, share)."""
    return [(entry, 0.5) for entry in [*entries, *entries[::-1]] * steps]


def plain_pass(terms, size, width):
    """(place, ends or None, swap) for each gate of a pass of the usual network.

    Layers of swaps stir each stretch of ``width`` modes, and a term acts when its modes first
    meet. With ``width`` = ``size`` it is the network of arXiv:1711.04789, and with a lattice row
    about that of arXiv:1912.06007. It stops once all terms have acted, without its last swaps.
    """
    line, waiting = list(range(size)), {ends for ends in terms if ends[0] != ends[1]}
    gates = [(q - 1, (q - 1, q), False) for q in range(width, size, width) if (q - 1, q) in waiting]
    waiting -= {ends for _, ends, _ in gates}
    for layer in count():
        for row in range(0, size, width):
            # Odd rows run backwards, so they take the mirror image of the pattern.
            first = (layer + row // width * width) % 2
            for q in [*range(row + first, row + width - 1, 2), *[row - 1] * (row > 0)]:
                ends = tuple(sorted(line[q : q + 2]))
                if q >= row or ends in waiting:
                    gates.append((q, ends if ends in waiting else None, q >= row))
                waiting.discard(ends)
                if q >= row:
                    line[q : q + 2] = line[q + 1], line[q]
        if not waiting:
            break
    kept, busy = [], set()
    for q, ends, swap in reversed(gates):
        is_needed = swap and not busy.isdisjoint((q, q + 1))
        if ends or is_needed:
            kept.append((q, ends, is_needed))
            busy.update((q, q + 1))
    return kept[::-1]


def plain_network(terms, size, width, steps):
    """The circuit on a line, and its formula."""
    fields = [(ends[0], ends, False) for ends in terms if ends[0] == ends[1]]
    gates = plain_pass(terms, size, width)
    # The fields go after the first layer, so that this layer merges between steps.
    first, rest, busy = [], [], set()
    for gate in gates:
        (first if busy.isdisjoint((gate[0], gate[0] + 1)) else rest).append(gate)
        busy.update((gate[0], gate[0] + 1))
    circuit, formula, line = QuantumCircuit(size), [], list(range(size))
    for (q, ends, swap), share in mirrored([*first, *fields, *rest], steps):
        if ends:
            formula.append((terms[ends], share))
            for letters, _, value in terms[ends].to_sparse_list():
                qubits = [q, q + 1] if ends[0] != ends[1] else [line.index(q)]
                getattr(circuit, "r" + letters[0].lower() * len(qubits))(
                    2 * STEP * share * value.real, *qubits
                )
        if swap:
            circuit.rxx(np.pi / 2, q, q + 1)
            circuit.ryy(np.pi / 2, q, q + 1)
            circuit.s([q, q + 1])
            line[q : q + 2] = line[q + 1], line[q]
    return circuit, formula


def pauli_evolutions(terms, size, steps):
    """Terms on the same modes stay together, and disjoint ones go side by side."""

    def layer(ends):
        span = ends[1] - ends[0]
        return (span, ends[0] % (2 * span)) if span else (1.5, 0)

    formula = mirrored([terms[ends] for ends in sorted(terms, key=layer)], steps)
    circuit = QuantumCircuit(size)
    for operator, share in formula:
        circuit.append(PauliEvolutionGate(operator, STEP * share), circuit.qubits)
    return circuit, formula


def checked_step(circuit, formula, device, steps, **options):
    """Two-qubit gates and depth a step after level 3, for a circuit that is right and fits."""
    target = working_target(device)
    made = transpile(circuit, target=target, optimization_level=3, seed_transpiler=1, **options)
    check_fit(made, target)
    strings = SparsePauliOp.sum([operator * share for operator, share in formula])
    check_rotations(made, strings, STEP, tolerance=1e-4)
    return count_two_qubit_gates(made) / steps, two_qubit_depth(made) / steps


def best_plain_width(terms, size, widths):
    return min(widths, key=lambda width: len(plain_pass(terms, size, width)))


def peers(hamiltonian, rows, columns, spins, device):
    """The steps that were run, then the size of a step by level 3 and by the plain network."""
    size, orders = hamiltonian.register_length, snakes(rows, columns, spins)
    together, *apart = (terms_by_ends(hamiltonian, places) for places in orders)
    letters = sum(int((op.paulis.x | op.paulis.z).sum()) for op in together.values())
    steps = max(1, min(10, MAX_WEIGHT // (2 * letters)))
    path = long_path(DeviceGraph.of(device), size, np.random.default_rng(1))
    level_3 = [
        checked_step(*pauli_evolutions(terms, size, steps), device, steps, initial_layout=layout)
        for terms, layout in [(together, path), *((terms, None) for terms in apart or [together])]
    ]
    width = best_plain_width(together, size, {size, max(2, spins * rows)})
    plain = checked_step(
        *plain_network(together, size, width, steps), device, steps, initial_layout=path
    )
    return steps, min(level_3), plain

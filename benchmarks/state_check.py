"""Checks by simulation that a laid-out circuit is the circuit that it was transpiled from.

It is for circuits in which Qiskit's level 3 has rounded too many angles for ``block_check``, and
uses nothing of this project. Swaps only rename wires, so a device's spare qubits cost nothing.
"""

import math
from collections import defaultdict

import numba
import numpy as np
from qiskit.quantum_info import random_statevector
from qiskit.transpiler.passes import ConsolidateBlocks

from benchmarks.block_check import Mismatch

MAX_QUBITS = 20
"""A gate on this many takes about five milliseconds."""
_ROUNDING = 1e-9
"""A block that is this near to a gate on each qubit is not simulated."""
_SWAP = np.eye(4)[[0, 2, 1, 3]]


def distance(circuit, source):
    """How far apart the two take one Haar-random state, up to a global phase.

    That estimates the root mean square over all states. A lost rotation by θ adds θ/2, in
    quadrature. Spare qubits must end unchanged, where the layout says.

    Args:
        circuit: Bound gates on one or two qubits, with or without a layout.
        source: The same, without a layout.

    Raises:
        Mismatch: The layout is wrong, or the gates entangle too many qubits to simulate.
    """
    width, layout = circuit.num_qubits, circuit.layout
    starts = layout.initial_index_layout() if layout else range(width)
    ends = layout.final_index_layout(filter_ancillas=False) if layout else range(width)
    blocks, loose, wires = _without_swaps(circuit, starts)
    kept = sorted(set(range(source.num_qubits)).union(*(pair for _, pair in blocks)))
    if len(kept) > MAX_QUBITS:
        raise Mismatch(f"{len(kept)} qubits are too many to simulate.")
    spares = sorted(set(range(width)).difference(kept))
    if any(wires[ends[wire]] != wire for wire in spares):
        raise Mismatch("a spare qubit does not end where the layout says.")
    start = random_statevector(1 << len(kept), seed=1).data
    found = _evolved(start, kept, blocks, loose, [wires[ends[wire]] for wire in kept])
    blocks, own, wires = _without_swaps(source, range(source.num_qubits))
    wanted = _evolved(start, kept, blocks, own, [*wires, *kept[len(wires) :]])
    gaps = [_gap(found, wanted), *(_gap(loose[wire], np.eye(2)) for wire in spares)]
    return math.hypot(*gaps)


def _gap(first, second):
    """The distance between two arrays of any norm and phase, which 1 − overlap would round away."""
    first, second = (array.ravel() / np.linalg.norm(array) for array in (first, second))
    return np.linalg.norm(first * np.exp(1j * np.angle(np.vdot(first, second))) - second)


def _without_swaps(circuit, starts):
    """The entangling blocks, the last gate on each wire, and the wire that ends on each qubit."""
    merged = ConsolidateBlocks(force_consolidate=True)(circuit)
    index = {qubit: k for k, qubit in enumerate(merged.qubits)}
    blocks, loose, wires = [], defaultdict(lambda: np.eye(2)), np.argsort(starts).tolist()
    for gate in merged.data:
        if gate.name == "barrier":
            continue
        if len(gate.qubits) > 2 or (matrix := gate.matrix) is None:
            raise Mismatch(f"{gate.name} is not a gate on one or two qubits.")
        places = [index[qubit] for qubit in gate.qubits]
        a, b = wires[places[0]], wires[places[-1]]
        if a == b:
            loose[a] = matrix @ loose[a]
            continue
        matrix = matrix @ _both(loose.pop(a, np.eye(2)), loose.pop(b, np.eye(2)))
        if parts := _factors(_SWAP @ matrix):
            wires[places[0]], wires[places[1]] = b, a
        if parts := parts or _factors(matrix):
            loose[a], loose[b] = parts
        else:
            blocks.append((matrix, (a, b)))
    return blocks, loose, wires


def _factors(matrix):
    """The gates on the first and on the second qubit that make the matrix, if there are any."""
    parts = matrix.reshape(2, 2, 2, 2).transpose(0, 2, 1, 3).reshape(4, 4)
    row, column = divmod(np.abs(parts).argmax(), 4)
    first = parts[row] * np.sqrt(2) / np.linalg.norm(parts[row])
    second = parts[:, column] / first[column]
    if np.abs(np.outer(second, first) - parts).max() > _ROUNDING:
        return None
    return first.reshape(2, 2), second.reshape(2, 2)


def _both(a, b):
    return (b[:, None, :, None] * a[:, None]).reshape(4, 4)


def _evolved(state, kept, blocks, loose, order):
    """The amplitudes after the gates on the kept wires, with wire ``order[k]`` as qubit k."""
    parts, bits = np.array([state.real, state.imag]), {wire: k for k, wire in enumerate(kept)}
    for matrix, (a, b) in blocks:
        _apply(*parts, matrix.real.copy(), matrix.imag.copy(), bits[a], bits[b])
    amplitudes = parts[0] + 1j * parts[1]
    for wire, bit in bits.items():
        amplitudes = np.einsum("ij,ajb->aib", loose[wire], amplitudes.reshape(-1, 2, 1 << bit))
    axes = [kept.index(wire) for wire in order]
    return amplitudes.ravel().reshape([2] * len(kept), order="F").transpose(axes).ravel(order="F")


@numba.njit(fastmath=True)
def _apply(real, imag, matrix_real, matrix_imag, a, b):
    """A gate on bits a and b, in place. On separate real arrays it is twice as fast as Aer."""
    low, high = 1 << min(a, b), 1 << max(a, b)
    first, second = np.uint64(1 << a), np.uint64(1 << b)
    for outer in range(0, len(real), 2 * high):
        for middle in range(outer, outer + high, 2 * low):
            for k in range(np.uint64(middle), np.uint64(middle + low)):
                places = (k, k + first, k + second, k + first + second)
                x = (real[places[0]], real[places[1]], real[places[2]], real[places[3]])
                y = (imag[places[0]], imag[places[1]], imag[places[2]], imag[places[3]])
                for i in range(4):
                    u = v = 0.0
                    for j in range(4):
                        u += matrix_real[i, j] * x[j] - matrix_imag[i, j] * y[j]
                        v += matrix_real[i, j] * y[j] + matrix_imag[i, j] * x[j]
                    real[places[i]], imag[places[i]] = u, v

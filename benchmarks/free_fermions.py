"""An exact simulation, at any width, of a native circuit that acts on free fermions.

It reads only the gates and the mapped Majoranas, and shares no code with ``verify``. Going back
from the end, a Clifford gate changes each Majorana's string, and any other RZ must mix two of them.
"""

import math

import numpy as np
from qiskit.quantum_info import Pauli
from qiskit_nature.second_q.operators import MajoranaOp
from scipy.linalg import expm


def correlations(compiled):
    """⟨a†(i) a(j)⟩ at the end of a circuit of rz, sx, x, cx and cz."""
    size, circuit = compiled.ansatz.num_modes, compiled.circuit
    images = compiled.observable([MajoranaOp({f"_{k}": 1}, 2 * size) for k in range(2 * size)])
    x, z = (np.array([getattr(op.paulis, part)[0] for op in images]).T.copy() for part in "xz")
    minus, mix = np.array([op.coeffs[0].real < 0 for op in images]), np.eye(2 * size)
    index = {qubit: k for k, qubit in enumerate(circuit.qubits)}

    def hadamard(q):
        minus[:] ^= x[q] & z[q]
        x[q], z[q] = z[q].copy(), x[q].copy()

    def undo_s(q):
        minus[:] ^= x[q] & ~z[q]
        z[q] ^= x[q]

    for gate in reversed(circuit.data):
        a, b = index[gate.qubits[0]], index[gate.qubits[-1]]
        if gate.name in ("cz", "cx"):
            if gate.name == "cx":
                hadamard(b)
            minus ^= x[a] & x[b] & (z[a] ^ z[b])
            z[a] ^= x[b]
            z[b] ^= x[a]
            if gate.name == "cx":
                hadamard(b)
        elif gate.name == "x":
            minus ^= z[a]
        elif gate.name == "sx":
            minus ^= x[a] & z[a]
            x[a] ^= z[a]
        elif gate.name != "rz":
            raise ValueError(f"{gate.name} is not simulated.")
        elif abs((quarters := 2 * gate.params[0] / math.pi) - round(quarters)) < 1e-12:
            for _ in range(round(quarters) % 4):
                undo_s(a)
        else:
            pair = sorted(np.flatnonzero(x[a]), key=lambda row: z[a, row])
            differ = [
                np.flatnonzero(part[:, pair[0]] ^ part[:, pair[-1]]).tolist() for part in (x, z)
            ]
            if len(pair) != 2 or differ != [[], [a]]:
                raise ValueError("a rotation is not quadratic in the Majoranas.")
            # X goes to cos·X − sin·Y, and Y to cos·Y + sin·X.
            cos, sin = math.cos(gate.params[0]), math.sin(gate.params[0])
            sin *= -1 if minus[pair[0]] != minus[pair[1]] else 1
            mix[:, pair] = mix[:, pair] @ [[cos, -sin], [sin, cos]]
    strings = [Pauli((z[:, k], x[:, k], 2 * minus[k])) for k in range(2 * size)]
    start = np.zeros((2 * size, 2 * size), complex)
    for k, other in zip(*np.nonzero(~(x[:, :, None] ^ x[:, None, :]).any(axis=0)), strict=True):
        start[k, other] = (-1j) ** strings[k].dot(strings[other]).phase
    lower = (mix[::2] + 1j * mix[1::2]) / 2
    return lower.conj() @ start @ lower.T


def exact_correlations(hamiltonian, occupied, time):
    """The same for exp(−i·time·H), where H has only terms a†(i) a(j)."""
    matrix = np.zeros((hamiltonian.register_length,) * 2, complex)
    for ((first, i), (second, j)), value in hamiltonian.terms():
        assert (first, second) == ("+", "-")
        matrix[i, j] += value
    orbitals = expm(-1j * time * matrix)[:, list(occupied)]
    return orbitals.conj() @ orbitals.T

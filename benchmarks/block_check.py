"""The slower half of ``rotation_check``, for gates on one or two qubits that were resynthesised.

It keeps the circuit so far in the form L · F · (the rotations found so far), where F is a Clifford
and L has one arbitrary gate a qubit. For each run of gates on a pair, it looks for the waiting
rotations that F has brought onto that pair, and whose removal restores the form.

Gates are real matrices on Pauli strings. A letter is x + 2z, and a pair's index is a + 4b.
"""

import math
from collections import deque
from functools import cache

import numpy as np
from qiskit.circuit import Gate

MAX_TRIES = 20_000
"""Sequences of rotations to try on one run of gates, before giving up."""
SLACK = 4
"""A rotation below this many tolerances can pass unseen, so none waits for it."""

_SINGLE = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[1, 0], [0, -1]], [[0, -1j], [1j, 0]]])
_PAULIS = {2: _SINGLE, 4: np.array([np.kron(b, a) for b in _SINGLE for a in _SINGLE])}
_ALONE = ([1, 2, 3], [4, 8, 12])
_EXCHANGED = np.arange(16).reshape(4, 4).T.ravel()


class Mismatch(AssertionError):
    """The circuit could not be shown to be the product of rotations."""


def match_blocks(gates, rotations, images, moves, any_order, tolerance, *, singly=False):
    """Raises ``Mismatch`` unless the gates are the rotations, a Clifford, and then the moves.

    ``images`` holds K† X K and K† Z K of that Clifford K for each qubit. With ``singly``, L stays
    the identity, so that no rotation is put off and later taken for another. That suits a circuit
    in which only runs on one qubit were merged.
    """
    table = _Table(rotations, images, any_order, tolerance)
    loose = [np.eye(4) for _ in moves]
    for qubits, matrix in _runs(gates, singly):
        if singly and len(qubits) == 1:
            table.settle(qubits[0], len(loose), _both(matrix, np.eye(4)), True)
        elif singly:
            table.settle(*qubits, matrix, True)
        elif len(qubits) == 1:
            loose[qubits[0]] = matrix @ loose[qubits[0]]
        else:
            a, b = qubits
            loose[a], loose[b] = table.settle(a, b, matrix @ _both(loose[a], loose[b]), False)
    for qubit, matrix in enumerate(loose):
        table.settle(qubit, len(loose), _both(matrix, np.eye(4)), True)
    if missing := (table.waiting & table.needed).bit_count():
        raise Mismatch(f"{missing} of the rotations are not in the circuit.")
    wrong = table.signs >> len(rotations) != 0
    for start, end in moves.items():
        for kind in (0, 1):
            wrong |= table.columns[end][kind] >> len(rotations) != 1 << 2 * start + kind
    if wrong:
        raise Mismatch("the Clifford that is left is not the permutation that the layout records.")


class _Table:
    """The rotations' strings and then the images, pushed through F, as one bit a row."""

    def __init__(self, rotations, images, any_order, tolerance):
        self.any_order, self.tolerance = any_order, tolerance
        self.angles = [angle for _, angle in rotations]
        self.waiting = (1 << len(rotations)) - 1
        self.needed = sum(1 << k for k, a in enumerate(self.angles) if abs(a) > SLACK * tolerance)
        # One more qubit stays idle, to be the partner of a qubit that is settled alone.
        self.columns, self.signs = [[0, 0] for _ in range(len(images) + 1)], 0
        rows = [string for string, _ in rotations] + [s for pair in images for s in pair]
        for k, (x, z, phase) in enumerate(rows):
            self.signs |= ((phase - (x & z).bit_count()) % 4 // 2) << k
            for kind, mask in enumerate((x, z)):
                for qubit in _ones(mask):
                    self.columns[qubit][kind] |= 1 << k

    def settle(self, a, b, matrix, last):
        """Moves rotations and a Clifford out of a pair's matrix. Returns the gates that remain."""
        for taken, rest in self._removals(a, b, matrix):
            split = _split(rest, self.tolerance, last)
            if split is not None:
                self.waiting ^= taken
                self._push(a, b, split[0])
                return split[1]
        where = f"that end on qubit {a}" if last else f"of a run on qubits {a} and {b}"
        raise Mismatch(f"the gates {where} are not among the rotations that may come next.")

    def _removals(self, a, b, matrix):
        """The matrix without each sequence of rotations that may come next, shortest first."""
        yield 0, matrix
        elsewhere = 0
        for qubit, (x, z) in enumerate(self.columns):
            if qubit != a and qubit != b:
                elsewhere |= x | z
        bits, options = [*self.columns[a], *self.columns[b]], []
        for k in _ones(self.waiting & ~elsewhere):
            letter, clashes = sum((bits[j] >> k & 1) << j for j in range(4)), 0
            for j in _ones(letter):
                clashes ^= bits[j ^ 1]
            earlier = 0 if self.any_order else clashes & self.waiting & self.needed & (1 << k) - 1
            angle = self.angles[k] * (1 - 2 * (self.signs >> k & 1))
            options.append((1 << k, clashes, earlier, _rotation(letter, -angle)))
        queue, tries = deque([(0, 0, matrix)]), 0
        while queue and tries < MAX_TRIES:
            taken, previous, rest = queue.popleft()
            for bit, clashes, earlier, inverse in options:
                # Of two orders of neighbours that commute, one is enough.
                if not (taken & bit or earlier & ~taken) and (bit > previous or clashes & previous):
                    tries += 1
                    queue.append((taken | bit, bit, rest @ inverse))
                    yield taken | bit, queue[-1][2]

    def _push(self, a, b, clifford):
        """Conjugates every row by a Clifford on the pair."""
        bits, new = [*self.columns[a], *self.columns[b]], [0] * 4
        rows = [bits[0] | bits[1] | bits[2] | bits[3]]
        for bit in bits:
            rows = [row & ~bit for row in rows] + [row & bit for row in rows]
        for row, (image, is_negative) in zip(rows, clifford, strict=True):
            if row:
                self.signs ^= row if is_negative else 0
                for j in _ones(image):
                    new[j] |= row
        self.columns[a], self.columns[b] = new[:2], new[2:]


def _split(matrix, tolerance, last):
    """The matrix as a Clifford and then a gate on each qubit, none if ``last``; else None."""
    sources = []
    for rows in _ALONE:
        if last:
            kept = np.abs(matrix[rows]).argmax(axis=1)
            stray = np.abs(matrix[rows]) - np.eye(16)[kept]
        else:
            weights = (matrix[rows] ** 2).sum(axis=0)
            kept = np.flatnonzero(weights > 0.5)
            stray = np.sqrt(weights[weights <= 0.5])
        if len(kept) != 3 or np.abs(stray).max() > tolerance:
            return None
        signs = np.sign(matrix[rows, kept]).astype(int).tolist() if last else (1, 1)
        sources += [(int(kept[0]), signs[0]), (int(kept[1]), signs[1])]
    images, inverse = _clifford(tuple(sources))
    rest = matrix @ inverse
    gates = [rest[:4, :4], rest[::4, ::4]]
    return images, [1.5 * g - 0.5 * g @ g.T @ g for g in gates]  # Rounding must not build up.


@cache
def _clifford(sources):
    """The Clifford that takes four signed strings to Xa, Za, Xb, Zb: its table and its inverse."""
    xa, za, xb, zb = (sign * _PAULIS[4][letter] for letter, sign in sources)
    first, second = ([np.eye(4), x, z, 1j * x @ z] for x, z in ((xa, za), (xb, zb)))
    pulled = np.array([b @ a for b in second for a in first])
    inverse = np.einsum("pij,qji->pq", _PAULIS[4], pulled).real / 4
    images = np.abs(inverse).argmax(axis=1)
    return [(int(q), inverse[p, q] < 0) for p, q in enumerate(images)], inverse


def _runs(gates, singly):
    """Gates on one qubit, and longest runs on one pair from its first joint gate to its last.

    With ``singly``, each joint gate is a run of its own.
    """
    runs, latest, after, known = [], {}, {}, {}
    for gate, qubits in gates:
        key = (gate.name, *gate.params) if gate.is_standard_gate() else None
        if key is None or key not in known:
            if len(qubits) > 2 or not isinstance(gate.operation, Gate):
                raise Mismatch(f"{gate.name} is not a gate on one or two qubits.")
            known[key] = _transfer(gate.operation.to_matrix())
        matrix = known[key]
        if len(qubits) == 1:
            after[qubits[0]] = matrix @ after[qubits[0]] if qubits[0] in after else matrix
            continue
        if singly:
            runs += [*([[q], after.pop(q)] for q in qubits if q in after), [qubits, matrix]]
            continue
        run = latest.get(qubits[0])
        if run is None or run is not latest.get(qubits[1]):
            runs.append(run := [qubits, np.eye(16)])
            latest.update(dict.fromkeys(qubits, run))
        if run[0] != qubits:
            matrix = matrix[np.ix_(_EXCHANGED, _EXCHANGED)]
        run[1] = matrix @ _both(*(after.pop(q, np.eye(4)) for q in run[0])) @ run[1]
    return runs + [[[qubit], matrix] for qubit, matrix in after.items()]


def _both(a, b):
    return (b[:, None, :, None] * a[:, None]).reshape(16, 16)


def _transfer(unitary):
    paulis = _PAULIS[len(unitary)]
    pushed = unitary @ paulis @ unitary.conj().T
    return np.einsum("pij,qji->pq", paulis, pushed).real / len(unitary)


@cache
def _quarter_turn(letter):
    """A rotation's matrix as its constant part and its factors of cos and sin."""
    turn = _transfer((np.eye(4) - 1j * _PAULIS[4][letter]) / math.sqrt(2)).round()
    still = np.diag(turn.diagonal())
    return still, np.eye(16) - still, turn - still


def _rotation(letter, angle):
    still, cosine, sine = _quarter_turn(letter)
    return still + math.cos(angle) * cosine + math.sin(angle) * sine


def _ones(mask):
    while mask:
        yield (mask & -mask).bit_length() - 1
        mask &= mask - 1

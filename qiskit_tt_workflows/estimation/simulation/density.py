"""The exact distribution of a small part's readings, from its density matrix.

The state is held as its Pauli expectation values, with an axis of length 4 for each qubit. Rows of
parameter values that differ only in the tails, such as the bases of one state, share a simulation.
"""

import hashlib
from collections.abc import Callable, Iterator

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_workflows.estimation.simulation.noise import DeviceNoise
from qiskit_tt_workflows.estimation.simulation.parts import (
    Bindings,
    CircuitPart,
    block_matrices,
    product,
)

_BATCH_ENTRIES = 1 << 16
"""Small states are evolved together up to this many numbers, which stay in the CPU's cache."""
_MATRIX_ENTRIES = 1 << 23
"""The most numbers in the blocks' matrices at one time. More spend less time in Python."""
_CACHE_BYTES = 1 << 28
"""States are kept for later jobs up to this size."""
_ZERO_STATE = np.array([1.0, 0, 0, 1])


def distinct_bodies(part: CircuitPart, bindings: Bindings) -> dict[bytes, list[int]]:
    """The rows that share each simulation, under a key that also tells circuits apart."""
    columns: set[int] = set()
    structure = [repr((part.qubits, part.read))]
    for block in part.blocks:
        for channel in block.channels:
            for angle in channel.angles:
                columns.update(bindings.columns[p] for p in getattr(angle, "parameters", ()))
            noise = channel.noise.tobytes() if not channel.name and channel.noise is not None else 0
            structure.append(f"{channel.name}{channel.qubits}{channel.angles}{hash(noise)}")
    # Equal names in two circuits may stand in other columns.
    structure.append(repr([str(p) for p, column in bindings.columns.items() if column in columns]))
    prefix = hashlib.sha256("".join(structure).encode()).digest()
    rows: dict[bytes, list[int]] = {}
    for index, values in enumerate(bindings.values[:, sorted(columns)]):
        rows.setdefault(hashlib.sha256(prefix + values.tobytes()).digest(), []).append(index)
    return rows


class DensitySimulator:
    """Simulates parts, and remembers their states.

    Args:
        noise: For the errors of the readings.
    """

    def __init__(self, noise: DeviceNoise) -> None:
        self._noise = noise
        self._states: dict[bytes, Array] = {}

    def distributions(
        self, part: CircuitPart, bindings: Bindings, advance: Callable[[float], None]
    ) -> Array:
        """The chances of the outcomes, of shape (rows, 2^readings). Bit k is ``part.read[k]``.

        ``advance`` is told each share of the work as it is done.
        """
        num_rows = len(bindings.values)
        readers = []
        for qubit in part.read:
            reader = self._noise.reading(qubit) @ product(part.tails.get(qubit, []), bindings)
            readers.append(np.broadcast_to(reader, (num_rows, 2, 4)))
        bodies = distinct_bodies(part, bindings)
        chances = np.empty((num_rows, 1 << len(part.read)))
        for key, state in self._final_states(part, bindings, bodies):
            for row in bodies[key]:
                vector = state
                for reader in reversed(readers):
                    vector = vector.reshape(4, -1).T @ reader[row].T
                chances[row] = np.maximum(vector.ravel(), 0)
            advance(1 / len(bodies))
        return chances / chances.sum(axis=1, keepdims=True)

    def _final_states(
        self, part: CircuitPart, bindings: Bindings, bodies: dict[bytes, list[int]]
    ) -> Iterator[tuple[bytes, Array]]:
        """Each body's state before the tails, with an axis for each reading, the last one first."""
        new = [key for key in bodies if key not in self._states]
        yield from [(key, self._states[key]) for key in bodies if key in self._states]
        rows_at_once = max(1, _MATRIX_ENTRIES // (256 * max(1, len(part.blocks))))
        batch = max(1, _BATCH_ENTRIES // 4 ** len(part.qubits))
        for start in range(0, len(new), rows_at_once):
            keys = new[start : start + rows_at_once]
            own = bindings.rows([bodies[key][0] for key in keys])
            shape = (len(keys), 16, 16)
            matrices = [np.broadcast_to(block_matrices(b, own), shape) for b in part.blocks]
            for first in range(0, len(keys), batch):
                chosen = slice(first, first + batch)
                states = _evolve(part, [matrix[chosen] for matrix in matrices], len(keys[chosen]))
                for key, state in zip(keys[chosen], states, strict=True):
                    self._remember(key, state)
                    yield key, state

    def _remember(self, key: bytes, state: Array) -> None:
        if sum(entry.nbytes for entry in self._states.values()) > _CACHE_BYTES:
            self._states.clear()
        self._states[key] = state


def _evolve(part: CircuitPart, matrices: list[Array], num_rows: int) -> Array:
    """The states after the blocks, of shape (rows, 4^readings). A qubit joins at its first gate."""
    states: Array = np.ones(num_rows)
    axes: list[int] = []  # The qubit of each axis after the rows'.

    def join(qubits: tuple[int, ...]) -> None:
        nonlocal states
        for qubit in qubits:
            if qubit not in axes:
                states = np.moveaxis(np.multiply.outer(_ZERO_STATE, states), 0, 1)
                axes.insert(0, qubit)

    def with_first(qubits: list[int]) -> Array:
        order = [*qubits, *(qubit for qubit in axes if qubit not in qubits)]
        moved = states.transpose([0, *(1 + axes.index(qubit) for qubit in order)])
        axes[:] = order
        return moved

    for block, matrix in zip(part.blocks, matrices, strict=True):
        join(block.qubits)
        moved = with_first(list(block.qubits[::-1]))
        states = (matrix @ moved.reshape(num_rows, 16, -1)).reshape(moved.shape)
    join(tuple(part.read))
    # The identity on the qubits that are not read traces them out.
    read_first = with_first(part.read[::-1]).reshape(num_rows, 4 ** len(part.read), -1)
    return np.ascontiguousarray(read_first[:, :, 0])

"""A noisy circuit as its connected parts, each a list of channels on two qubits.

A channel is a real matrix that acts on Pauli expectation values (a Pauli transfer matrix). Gates
that follow each other on one pair of qubits are multiplied into one channel, a *block*.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import rustworkx
from qiskit.circuit import Parameter
from qiskit.quantum_info import PTM, Operator

from qiskit_tt_mappers.algebra.bits import Array

_ROTATION_AXES = {"rx": (2, 3), "ry": (3, 1), "rz": (1, 2)}
"""The two Paulis that each rotation mixes, in the order of a positive turn."""


class Channel(NamedTuple):
    """A gate and the noise after it, or noise alone.

    Attributes:
        name: The gate's name, or "" for noise alone.
        qubits: On the device.
        kind: The gate's class.
        angles: Numbers or expressions in parameters.
        noise: A matrix, or None.
    """

    name: str
    qubits: tuple[int, ...]
    kind: Any = None
    angles: tuple[Any, ...] = ()
    noise: Array | None = None


@dataclass
class FusedPair:
    """A block: the channels on a pair of qubits, from the last of their other gates on."""

    qubits: tuple[int, ...]
    channels: list[Channel]


@dataclass
class CircuitPart:
    """Qubits that gates connect.

    Attributes:
        qubits: On the device, in an order that keeps neighbours close.
        blocks: In the order in which they run.
        tails: For each qubit, its channels after its last block. A change of basis is there.
        read: The qubits that are read, in the order of the circuit's measurements.
    """

    qubits: list[int]
    blocks: list[FusedPair] = field(default_factory=list)
    tails: dict[int, list[Channel]] = field(default_factory=dict)
    read: list[int] = field(default_factory=list)


class Bindings(NamedTuple):
    """Rows of parameter values.

    Attributes:
        columns: The column of each parameter.
        values: Of shape (rows, parameters).
    """

    columns: dict[Parameter, int]
    values: Array

    def rows(self, chosen: Any) -> "Bindings":
        """Some of the rows."""
        return Bindings(self.columns, self.values[chosen])

    def evaluate(self, angle: Any) -> Array:
        """An angle in each row, or one value if it is a number."""
        if isinstance(angle, Parameter):
            return self.values[:, self.columns[angle]]
        parameters = getattr(angle, "parameters", ())
        if not parameters:
            return np.array([float(angle)])
        bound = (angle.bind({p: row[self.columns[p]] for p in parameters}) for row in self.values)
        return np.array([float(value) for value in bound])


def connected_qubits(pairs: Sequence[tuple[int, ...]], read: Sequence[int]) -> list[list[int]]:
    """The connected sets that hold a reading, each ordered from one of its far ends."""
    qubits = sorted({*read, *(qubit for pair in pairs for qubit in pair)})
    nodes = {qubit: node for node, qubit in enumerate(qubits)}
    graph = rustworkx.PyGraph(multigraph=False)
    graph.add_nodes_from(qubits)
    graph.add_edges_from_no_data(sorted({(nodes[a], nodes[b]) for a, b in pairs}))
    found = []
    for component in sorted(rustworkx.connected_components(graph), key=min):
        far_end = min(rustworkx.bfs_layers(graph, [min(component)])[-1])
        layers = rustworkx.bfs_layers(graph, [far_end])
        ordered = [qubits[node] for layer in layers for node in sorted(layer)]
        if not set(ordered).isdisjoint(read):
            found.append(ordered)
    return found


def split(channels: list[Channel], read: list[int]) -> list[CircuitPart]:
    """The parts that hold a reading. The others cannot change one."""
    pairs = [channel.qubits for channel in channels if len(channel.qubits) == 2]
    parts = [CircuitPart(qubits) for qubits in connected_qubits(pairs, read)]
    part_of = {qubit: part for part in parts for qubit in part.qubits}
    for qubit in read:
        part_of[qubit].read.append(qubit)
    last_block: dict[int, FusedPair] = {}
    for channel in channels:
        part = part_of.get(channel.qubits[0])
        if part is None:
            continue
        if len(channel.qubits) == 1:
            part.tails.setdefault(channel.qubits[0], []).append(channel)
            continue
        a, b = channel.qubits
        block = last_block.get(a)
        if block is None or block is not last_block.get(b):
            block = FusedPair(channel.qubits, [])
            part.blocks.append(block)
            last_block[a] = last_block[b] = block
        block.channels += [*part.tails.pop(a, ()), *part.tails.pop(b, ()), channel]
    return parts


def product(channels: Sequence[Channel], bindings: Bindings) -> Array:
    """One-qubit channels, multiplied: of shape (rows, 4, 4), or (1, 4, 4) if no row differs."""
    total = np.eye(4)[None]
    for channel in channels:
        total = _matrices(channel, bindings) @ total
    return total


def block_matrices(block: FusedPair, bindings: Bindings) -> Array:
    """A block, of shape (rows or 1, 16, 16). Its first qubit is the lower digit of an index."""
    total = None
    waiting: dict[int, list[Channel]] = {qubit: [] for qubit in block.qubits}
    for channel in block.channels:
        if len(channel.qubits) == 1:
            waiting[channel.qubits[0]].append(channel)
            continue
        step = _matrices(channel, bindings)
        if channel.qubits != block.qubits:
            step = step.reshape(-1, 4, 4, 4, 4).transpose(0, 2, 1, 4, 3).reshape(-1, 16, 16)
        if any(waiting.values()):
            low, high = (product(waiting[qubit], bindings) for qubit in block.qubits)
            both = high[:, :, None, :, None] * low[:, None, :, None, :]
            step = step @ both.reshape(-1, 16, 16)
            waiting = {qubit: [] for qubit in block.qubits}
        total = step if total is None else step @ total
    assert total is not None  # A block ends in a two-qubit channel.
    return total


def _matrices(channel: Channel, bindings: Bindings) -> Array:
    """A channel in each row, or once if it has no parameter."""
    if not channel.name:
        assert channel.noise is not None
        return channel.noise[None]
    angles = [bindings.evaluate(angle) for angle in channel.angles]
    if channel.name in _ROTATION_AXES:
        ideal = rotations(channel.name, angles[0])
    elif angles:
        rows = np.array(np.broadcast_arrays(*angles)).T.tolist()
        ideal = np.array([transfer_matrix(channel.kind, *row) for row in rows])
    else:
        ideal = transfer_matrix(channel.kind)[None]
    return ideal if channel.noise is None else channel.noise @ ideal


def rotations(name: str, angles: Array) -> Array:
    """``rx``, ``ry`` or ``rz`` at each angle, of shape (angles, 4, 4)."""
    first, second = _ROTATION_AXES[name]
    axis = 6 - first - second
    matrices = np.zeros((len(angles), 4, 4))
    matrices[:, 0, 0] = matrices[:, axis, axis] = 1
    matrices[:, first, first] = matrices[:, second, second] = np.cos(angles)
    matrices[:, second, first] = sines = np.sin(angles)
    matrices[:, first, second] = -sines
    return matrices


def dephasing(angle: float) -> Array:
    """``rz`` by this angle with a random sign, of shape (4, 4)."""
    return np.diag([1, math.cos(angle), math.cos(angle), 1])


@lru_cache(maxsize=4096)
def transfer_matrix(kind: Any, *angles: float) -> Array:
    """The matrix of a standard gate's class at some angles."""
    return PTM(Operator(kind(*angles))).data.real

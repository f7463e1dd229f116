"""The one Steiner routine: few qubits that connect a given set on a coupling graph.

It is exact when the set has at most two connected parts, or when one more qubit joins them all.
That covers every product of two or four Majoranas of a tree that lies on the graph
(arXiv:2403.03992, appendix A).
"""

import numpy as np

from qiskit_tt_mappers.algebra import bits
from qiskit_tt_mappers.algebra.bits import GOLDEN, ONE, ZERO, Array, lowest_bit, mix, popcount
from qiskit_tt_mappers.algebra.kernel import helper, inner, subroutine
from qiskit_tt_mappers.devices.graph import DeviceGraph

Wiring = tuple[Array, Array, Array]
"""What kernels know of a graph: packed adjacency rows, distances, and scratch space."""
MEMO_BITS = 16
"""A memo has 2^16 entries, a megabyte. A larger one forgets less, and leaves the CPU's cache."""


def wiring_of(graph: DeviceGraph) -> Wiring:
    """Kernel arrays for a graph. Each thread needs its own."""
    distances = graph.distances
    return bits.pack(distances == 1), distances, np.zeros((3, graph.num_qubits), np.int64)


def new_memo() -> Array:
    """A fixed-size table of (key, cost) for ``remembered_cost``."""
    return np.zeros((1 << MEMO_BITS, 2), np.uint64)


@inner
def connect(nodes: Array, wiring: Wiring) -> int:
    """Adds qubits to the packed set ``nodes`` until it is connected. Returns how many.

    It grows the first part by the neighbour nearest to another part, preferring the one that
    touches most parts and then the one nearest to all of them. Returns −1 if there is no path.
    """
    adjacency, distances, scratch = wiring
    size, words = len(distances), len(nodes)
    members, part = scratch[0], scratch[1]
    added = 0
    while True:
        for word in range(words):
            scratch[2, word] = np.int64(nodes[word])
        count = parts = first = 0
        for word in range(words):
            while scratch[2, word]:
                seed = 64 * word + lowest_bit(scratch[2, word])
                scratch[2, word] &= scratch[2, word] - 1
                members[count] = seed
                cursor, count = count, count + 1
                while cursor < count:
                    part[cursor] = parts
                    for other in range(words):
                        found = np.int64(adjacency[members[cursor], other]) & scratch[2, other]
                        scratch[2, other] ^= found
                        while found:
                            members[count] = 64 * other + lowest_bit(found)
                            count += 1
                            found &= found - 1
                    cursor += 1
                parts += 1
                first = count if parts == 1 else first
        if parts <= 1:
            return added
        best, best_key = -1, 1 << 62
        for word in range(words):
            frontier = ZERO
            for k in range(first):
                frontier |= adjacency[members[k], word]
            frontier &= ~nodes[word]
            while frontier:
                qubit = 64 * word + lowest_bit(frontier)
                frontier &= frontier - ONE
                nearest, total, touched, last = size, 0, 0, 0
                for k in range(first, count):
                    distance = distances[qubit, members[k]]
                    nearest = min(nearest, distance)
                    total += distance
                    if distance == 1 and part[k] != last:
                        touched, last = touched + 1, part[k]
                key = (nearest << 44) - (touched << 28) + total
                if nearest < size and key < best_key:
                    best, best_key = qubit, key
        if best < 0:
            return -1
        nodes[best >> 6] |= ONE << np.uint64(best & 63)
        added += 1


@helper
def ladder_cost(support: Array, wiring: Wiring) -> int:
    """2s − k − 1: the gates that bring k qubits of a Steiner tree of s to one. Spoils its input."""
    weight = 0
    for word in range(len(support)):
        weight += popcount(support[word])
    return max(0, weight - 1) + 2 * connect(support, wiring)


@subroutine
def remembered_cost(support: Array, wiring: Wiring, memo: Array) -> int:
    """``ladder_cost`` through a memo."""
    key = ZERO
    for word in range(len(support)):
        key = mix(key + support[word] + GOLDEN)
    slot = key >> np.uint64(64 - MEMO_BITS)
    if memo[slot, 0] != key:
        memo[slot, 0] = key
        memo[slot, 1] = ladder_cost(support, wiring)
    return np.int64(memo[slot, 1])  # type: ignore[return-value]


class SteinerTrees:
    """Steiner trees of one graph, for sets of qubits held as integers."""

    def __init__(self, graph: DeviceGraph) -> None:
        self.graph = graph
        self._wiring = wiring_of(graph)
        self._nodes: dict[int, int] = {}

    def nodes(self, support: int) -> int:
        """A connected set of qubits that holds ``support``."""
        if support not in self._nodes:
            packed = bits.from_ints([support], self.graph.num_qubits)
            if connect(packed[0], self._wiring) < 0:
                raise ValueError(
                    f"no working couplers of {self.graph.name} connect the qubits "
                    f"{list(bits.ones(support))}. Choose another layout."
                )
            if len(self._nodes) >> MEMO_BITS:
                self._nodes.clear()
            self._nodes[support] = bits.to_ints(packed)[0]
        return self._nodes[support]

    def cost(self, support: int) -> int:
        """2s − k − 1 for this support."""
        return max(0, 2 * self.nodes(support).bit_count() - support.bit_count() - 1)

    def parents(self, support: int, root: int) -> dict[int, int]:
        """The parent of each tree node but the root, in breadth-first order."""
        rest = self.nodes(support | 1 << root) & ~(1 << root)
        parents, queue = {}, [root]
        for qubit in queue:
            for other in self.graph.neighbours[qubit] if rest else ():
                if rest >> other & 1:
                    rest ^= 1 << other
                    parents[other] = qubit
                    queue.append(other)
        return parents

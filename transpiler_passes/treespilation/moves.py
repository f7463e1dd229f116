"""The moves of treespilation, on a tree held as an integer array.

Row k is node k: its X, Y and Z children, its parent, its qubit, its mode and its braid. A missing
child or parent is −1.
"""

import numpy as np

from qiskit_tt_mappers.algebra.bits import GOLDEN, Array, mix
from qiskit_tt_mappers.algebra.kernel import inner
from qiskit_tt_mappers.encodings.bonsai import PlacedTree
from qiskit_tt_mappers.encodings.tree import TernaryTree

X_LINK, Y_LINK, Z_LINK, PARENT, QUBIT, MODE, BRAID = range(7)
LEAF, FAR_LEAF, ROOT, SHUFFLE, SWAP, BRAIDING = range(6)
SEARCHES = {
    "connected": (LEAF, ROOT, SHUFFLE, SWAP, BRAIDING),
    "free": (LEAF, FAR_LEAF, ROOT, SHUFFLE, SWAP, BRAIDING),
    "modes": (SWAP,),
}
"""The paper's settings: connectivity preserving, not preserving, and mode shuffling."""


def to_array(placed: PlacedTree) -> Array:
    """A placed tree in this form."""
    tree, qubits = placed
    nodes = np.full((tree.num_modes, BRAID + 1), -1, np.int64)
    for node, links in enumerate(tree.children):
        nodes[node, :PARENT] = [-1 if child is None else child for child in links]
        nodes[node, QUBIT:] = qubits[node], tree.modes[node], node in tree.braided
    for parent, child in tree.edges():
        nodes[child, PARENT] = parent
    return nodes


def from_array(nodes: Array) -> PlacedTree:
    """The inverse of ``to_array``."""
    children = [
        [None if child < 0 else child for child in row] for row in nodes[:, :PARENT].tolist()
    ]
    tree = TernaryTree(
        children, modes=nodes[:, MODE].tolist(), braided=np.flatnonzero(nodes[:, BRAID])
    )
    return PlacedTree(tree, tuple(nodes[:, QUBIT].tolist()))


@inner
def draw(counter: Array, bound: int) -> int:
    """A random integer below ``bound``."""
    counter[0] += GOLDEN
    return np.int64((mix(counter[0]) >> np.uint64(32)) * np.uint64(bound) >> np.uint64(32))  # type: ignore[return-value]


@inner
def chance(counter: Array) -> float:
    """A random number above 0 and up to 1."""
    return (1 + draw(counter, 1 << 30)) / (1 << 30)


@inner
def _link_to(nodes: Array, node: int, child: int, first: int) -> int:
    """The first link of a node, from ``first`` on and around, that leads to ``child``; or −1."""
    for k in range(3):
        if nodes[node, (first + k) % 3] == child:
            return (first + k) % 3
    return -1


@inner
def _move_leaf(nodes: Array, distances: Array, reach: int, counter: Array) -> bool:
    """Hangs a leaf on another leg, and on a spare qubit at most ``reach`` from its new parent."""
    leaf, host = draw(counter, len(nodes)), draw(counter, len(nodes))
    while max(nodes[leaf, X_LINK], nodes[leaf, Y_LINK], nodes[leaf, Z_LINK]) >= 0:
        child = nodes[leaf, draw(counter, 3)]
        leaf = leaf if child < 0 else child
    link = _link_to(nodes, host, -1, draw(counter, 3))
    if leaf == host or link < 0:
        return False
    chosen, choices = -1, 0
    for qubit in range(len(distances)):
        if 0 < distances[nodes[host, QUBIT], qubit] <= reach:
            spare = True
            for node in range(len(nodes)):
                spare &= node == leaf or nodes[node, QUBIT] != qubit
            choices += spare
            if spare and not draw(counter, choices):
                chosen = qubit
    if chosen < 0:
        return False
    parent = nodes[leaf, PARENT]
    nodes[parent, _link_to(nodes, parent, leaf, 0)] = -1
    nodes[host, link], nodes[leaf, PARENT], nodes[leaf, QUBIT] = leaf, host, chosen
    return True


@inner
def _change_root(nodes: Array, counter: Array) -> bool:
    """Makes a node with a leg the root, and reverses the path to it."""
    node = draw(counter, len(nodes))
    link, below = _link_to(nodes, node, -1, draw(counter, 3)), -1
    if link < 0 or nodes[node, PARENT] < 0:
        return False
    while node >= 0:
        above = nodes[node, PARENT]
        nodes[node, link], nodes[node, PARENT] = above, below
        link = _link_to(nodes, above, node, 0) if above >= 0 else 0
        node, below = above, node
    return True


@inner
def propose(nodes: Array, moves: Array, distances: Array, counter: Array) -> bool:
    """Makes one of the moves, chosen evenly. Returns False if it does not apply."""
    move = moves[draw(counter, len(moves))]
    if move <= FAR_LEAF:
        reach = 1 if move == LEAF else 2 + draw(counter, 1 + draw(counter, len(nodes)))
        return _move_leaf(nodes, distances, reach, counter)
    if move == ROOT:
        return _change_root(nodes, counter)
    node = draw(counter, len(nodes))
    if move == SHUFFLE:
        for last in range(2, 0, -1):
            other = draw(counter, last + 1)
            nodes[node, last], nodes[node, other] = nodes[node, other], nodes[node, last]
    elif move == SWAP:
        other = draw(counter, len(nodes))
        nodes[node, MODE], nodes[other, MODE] = nodes[other, MODE], nodes[node, MODE]
    else:
        nodes[node, BRAID] ^= 1
    return True

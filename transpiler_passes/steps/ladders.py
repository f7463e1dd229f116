"""Steiner-tree exponentials with no SWAPs (arXiv:2403.03992), sharing gates between neighbours.

A string on k qubits of a Steiner tree of s needs 2s − k − 1 moves to become one letter, and as
many to return. The moves stay on a stack, and only those that hinder the next string are undone.
"""

from collections.abc import Sequence

from qiskit_tt_mappers.algebra.bits import ones
from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Y, Z
from qiskit_tt_mappers.devices.steiner import SteinerTrees

_LOOKAHEAD = 3
"""Later strings that guide a ladder's free choices. Each costs time, and the next gains little."""
_NEARBY = 8
"""The strings of a double excitation, which may be reordered."""
_MAX_STACK = 48
"""Moves that are tried for keeping. It bounds the time for a string."""


def ladder(
    string: PauliString,
    trees: SteinerTrees,
    later: Sequence[PauliString] = (),
    *,
    root: int | None = None,
    kept: int = 0,
    shallow: bool = False,
) -> list[Move]:
    """Moves that leave one letter of the string, on ``root`` if that is given.

    Free choices go to what makes the ``later`` strings cheapest. The letter ``kept`` on the root
    stays as it is, provided the string anticommutes with it there. With ``shallow``, all-to-all
    coupling gets a tree of logarithmic depth, which shares fewer moves with other supports.
    """
    differing = 0  # The qubits on which a later string has another letter.
    for other in later:
        differing |= (other.x ^ string.x) | (other.z ^ string.z)
    if root is None:
        root = _most_central((string.support & differing) or string.support, trees)
    parents = trees.parents(string.support, root)
    if shallow and trees.graph.is_complete:
        parents = _tournament(string.support, root, differing)
    leaves_first = list(reversed(parents))
    for child in leaves_first:  # A branch differs if any qubit in it does.
        if differing >> child & 1:
            differing |= 1 << parents[child]
    moves: list[Move] = []
    # Branches that the later strings share come first, so that they stay on the stack.
    for child in sorted(leaves_first, key=lambda qubit: differing >> qubit & 1):
        parent = parents[child]
        while string.letter(child):
            options = _clearing_moves(string, child, parent, kept if parent == root else 0)
            move = min(options, key=lambda m: sum(trees.cost(p.moved(m).support) for p in later))
            moves.append(move)
            string = string.moved(move)
            later = [other.moved(move) for other in later]
    return moves


def _most_central(mask: int, trees: SteinerTrees) -> int:
    """Of some qubits, the one that is nearest to the farthest of the others."""
    qubits = list(ones(mask))
    farthest = trees.graph.distances[qubits][:, qubits].max(axis=1)
    return qubits[int(farthest.argmin())]


def _clearing_moves(string: PauliString, child: int, parent: int, kept: int) -> list[Move]:
    """The moves that take the child's letter away, or first give an empty parent a letter."""
    own = string.letter(child)
    above = string.letter(parent)
    sigmas = [letter for letter in ((kept,) if kept else (Z, X, Y)) if letter != above]
    taus = [own] if above else [letter for letter in (Z, X, Y) if letter != own]
    return [Move(parent, sigma, child, tau) for sigma in sigmas for tau in taus]


def ladder_bound(strings: Sequence[PauliString], trees: SteinerTrees) -> int:
    """The moves of a ladder there and back for each string, with none shared."""
    return sum(2 * trees.cost(string.support) for string in strings)


def _tournament(support: int, root: int, differing: int) -> dict[int, int]:
    """Parents that halve the qubits in each layer. Those that differ later meet only the root."""
    shared = list(ones(support & ~differing & ~(1 << root)))
    parents = dict.fromkeys([*ones(support & differing & ~(1 << root)), *shared[:1]], root)
    for k in sorted(range(1, len(shared)), key=lambda k: -(k & -k)):
        parents[shared[k]] = shared[k & (k - 1)]  # A binomial tree: clear the lowest bit.
    return parents


def ladder_moves(
    strings: Sequence[PauliString], trees: SteinerTrees, *, shallow: bool = False
) -> list[Move]:
    """Moves that make each string one letter in its turn, and whose product is the identity."""
    ordered = _nearest_first(strings, trees)
    stack: list[Move] = []
    moves: list[Move] = []
    trails: dict[int, list[PauliString]] = {}

    def trail(k: int, depth: int) -> list[PauliString]:
        """String k before and after each of the stack's first moves. Most outlast a ladder."""
        images = trails.setdefault(k, [ordered[k]])
        for move in stack[len(images) - 1 : depth]:
            images.append(images[-1].moved(move))
        return images

    for k in range(len(ordered)):
        images = trail(k, len(stack) if shallow else _MAX_STACK)
        del trails[k]
        # Keep as many of the stack's moves as leave this string cheapest, and undo the rest.
        depth = min(reversed(range(len(images))), key=lambda d: trees.cost(images[d].support))
        moves += reversed(stack[depth:])
        del stack[depth:]
        for others in trails.values():
            del others[depth + 1 :]
        later = [trail(j, depth)[-1] for j in range(k + 1, min(k + 1 + _LOOKAHEAD, len(ordered)))]
        added = ladder(images[depth], trees, later, shallow=shallow)
        stack += added
        moves += added
    return moves + stack[::-1]


def _nearest_first(strings: Sequence[PauliString], trees: SteinerTrees) -> list[PauliString]:
    """Orders the strings of each excitation so that neighbours differ little: a Gray code."""
    ordered: list[PauliString] = []
    start = 0
    while start < len(strings):
        run = [strings[start]]
        for string in strings[start + 1 : start + _NEARBY]:
            if string.x != run[0].x or string.anticommutes(run[0]):
                break
            run.append(string)
        start += len(run)
        while run:
            last = ordered[-1] if ordered else PauliString()
            if not trees.graph.joins(last.support | run[0].support):
                last = PauliString()  # It lies in another part of the device, and shares nothing.
            run.sort(key=lambda s: trees.cost(s.times(last).support))
            ordered.append(run.pop(0))
    return ordered

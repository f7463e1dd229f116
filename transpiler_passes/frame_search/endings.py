"""How a search may end, and the elimination that gets there from any frame."""

from collections.abc import Mapping, Sequence
from enum import Enum
from functools import cache

from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Y, Z
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from transpiler_passes.steps.frame import Frame, Turn
from transpiler_passes.steps.ladders import ladder


class Ending(Enum):
    """What the last frame must be, up to one-qubit gates."""

    FREE = "any Clifford"
    DIAGONAL = "one that sends Z strings to Z strings"
    PERMUTED = "a permutation of the qubits"
    IDENTITY = "the identity"


def eliminate(
    images: Mapping[int, tuple[PauliString, PauliString]], graph: DeviceGraph, ending: Ending
) -> list[Move]:
    """Moves that reach the ending by freeing one outer qubit after another.

    ``images[j]`` are the frame's images of the Z and the X that belong on qubit j.
    """
    if ending is Ending.FREE:
        return []
    size = graph.num_qubits
    letters = (Z,) if ending is Ending.DIAGONAL else (Z, X)
    rows = {j: list(images[j][: len(letters)]) for j in range(size)}
    moves: list[Move] = []
    # Each prefix of a breadth-first order is connected.
    order = [0, *SteinerTrees(graph).parents((1 << size) - 1, 0)]
    for count in range(size, 1, -1):
        root, trees = order[count - 1], SteinerTrees(graph.restricted(order[:count]))
        efforts = {j: sum(trees.cost(r.support | 1 << root) for r in rows[j]) for j in rows}
        chosen = root if ending is Ending.IDENTITY else min(efforts, key=efforts.__getitem__)
        for k in range(len(letters)):
            kept = rows[chosen][0].letter(root) if k else 0
            for move in ladder(rows[chosen][k], trees, root=root, kept=kept):
                moves.append(move)
                rows = {j: [row.moved(move) for row in pair] for j, pair in rows.items()}
        freed = rows.pop(chosen)[0]
        rows = {
            j: [r.times(freed) if r.letter(root) else r for r in pair] for j, pair in rows.items()
        }
    return moves


def closing_turns(frame: Frame, ending: Ending) -> list[Turn]:
    """The one-qubit gates that complete the ending, once the moves have reached it."""
    turns = []
    for qubit, row in enumerate(frame.pulled if ending is not Ending.FREE else ()):
        if ending is Ending.DIAGONAL:
            letter = next(letter for letter in (Z, X, Y) if not row[letter].x)
            turns += [Turn(qubit, letter ^ Z, 1)] if letter != Z else []
        else:
            home = row[X].support.bit_length() - 1
            key = tuple((row[letter].letter(home), row[letter].sign) for letter in (X, Z))
            turns += [turn._replace(qubit=qubit) for turn in _undoing()[key]]
    return turns


@cache
def _undoing() -> dict[tuple[tuple[int, int], ...], Sequence[Turn]]:
    """For each one-qubit Clifford, by what it pulls X and Z back to, the turns that undo it."""
    table: dict[tuple[tuple[int, int], ...], Sequence[Turn]] = {}
    words: list[list[Turn]] = [[]]
    for word in words:
        frame = Frame(1)
        for turn in word:
            frame.apply(turn)
        key = tuple((frame.pulled[0][c].letter(0), frame.pulled[0][c].sign) for c in (X, Z))
        if key not in table:
            table[key] = [turn._replace(factor=-turn.factor) for turn in reversed(word)]
            words += [[*word, Turn(0, letter, k)] for letter in (Z, X, Y) for k in (1, -1, 2)]
    return table

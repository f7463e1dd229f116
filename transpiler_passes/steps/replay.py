"""Turning a list of moves into a circuit: each rotation goes where its string is one letter.

The searches ignore signs and return only moves. Signs and order are settled here, once.
"""

from collections.abc import Iterable, Sequence

from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Y, Z
from transpiler_passes.steps.frame import Frame, Step, Turn

WINDOW = 32
"""A rotation may pass commuting ones only while it is among this many first that wait."""


class Replay:
    """Emits exp(−i·angle[k]·strings[k]) for each k, in order up to commutation.

    No string may be the identity.
    """

    def __init__(self, strings: Sequence[PauliString], num_qubits: int) -> None:
        self.frame = Frame(num_qubits)
        self.steps: list[Step] = []
        self._strings = strings
        self._head = 0
        self._blockers: dict[int, set[int]] = {}
        self._ready: dict[tuple[int, int], list[int]] = {}
        self._single = {
            row[letter][:2]: (qubit, letter)
            for qubit, row in enumerate(self.frame.pulled)
            for letter in (X, Z, Y)
        }
        self._emit(self._load())

    def waiting(self) -> list[int]:
        """The indices of the rotations that are not emitted yet."""
        return [*self._blockers, *range(self._head, len(self._strings))]

    def extend(self, moves: Iterable[Move]) -> "Replay":
        """Applies moves, and emits what each allows."""
        for move in moves:
            places = [(qubit, letter) for qubit in (move.a, move.b) for letter in (X, Z, Y)]
            for qubit, letter in places:
                del self._single[self.frame.pulled[qubit][letter][:2]]
            self.frame.apply(move)
            self.steps.append(move)
            keys = [self.frame.pulled[qubit][letter][:2] for qubit, letter in places]
            self._single.update(zip(keys, places, strict=True))
            self._emit(keys)
        return self

    def _emit(self, keys: list[tuple[int, int]]) -> None:
        for key in keys:
            for index in self._ready.pop(key, ()) if key in self._single else ():
                qubit, letter = self._single[key]
                same = self.frame.pulled[qubit][letter].phase == self._strings[index].phase
                self.steps.append(Turn(qubit, letter, 1 if same else -1, index))
                del self._blockers[index]
                for other, blockers in self._blockers.items():
                    if index in blockers:
                        blockers.remove(index)
                        if not blockers:
                            keys.append(self._release(other))
                keys.extend(self._load())

    def _release(self, index: int) -> tuple[int, int]:
        key = self._strings[index][:2]
        self._ready.setdefault(key, []).append(index)
        return key

    def _load(self) -> list[tuple[int, int]]:
        keys = []
        while len(self._blockers) < WINDOW and self._head < len(self._strings):
            clashes = self._strings[self._head].anticommutes
            self._blockers[self._head] = {k for k in self._blockers if clashes(self._strings[k])}
            if not self._blockers[self._head]:
                keys.append(self._release(self._head))
            self._head += 1
        return keys

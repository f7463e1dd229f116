"""Turning a list of moves into a circuit: each rotation goes where its string is one letter.

The searches ignore signs and return only moves. Signs and order are settled here, once.
"""

from collections.abc import Iterable, Sequence

from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Y, Z
from transpiler_passes.steps.frame import Frame, Step, Turn

WINDOW = 64
"""A rotation may pass others only while it is among this many first that wait."""


class Replay:
    """Emits exp(−i·angle[k]·strings[k]) for each k, in order up to commutation.

    No string may be the identity. They enter the window in ``order``, which must be one that is
    allowed. Strings of one group, unless it is negative, may pass each other in any case.
    """

    def __init__(
        self,
        strings: Sequence[PauliString],
        num_qubits: int,
        *,
        order: Sequence[int] = (),
        groups: Sequence[int] = (),
        window: int = WINDOW // 2,
    ) -> None:
        self._order, self._window = order or range(len(strings)), window
        self._groups = groups or [-1] * len(strings)
        self.frame = Frame(num_qubits)
        self.steps: list[Step] = []
        self._strings = strings
        self._head = 0
        self._blockers: dict[int, int] = {}
        self._blocked: dict[int, list[int]] = {}
        self._ready: dict[tuple[int, int], list[int]] = {}
        self._single = {
            row[letter][:2]: (qubit, letter)
            for qubit, row in enumerate(self.frame.pulled)
            for letter in (X, Z, Y)
        }
        self._emit(self._load())

    def waiting(self) -> list[int]:
        """The indices of the rotations that are not emitted yet."""
        return [*self._blockers, *self._order[self._head :]]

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
                for other in self._blocked.pop(index, ()):
                    self._blockers[other] -= 1
                    if not self._blockers[other]:
                        keys.append(self._release(other))
                keys.extend(self._load())

    def _release(self, index: int) -> tuple[int, int]:
        key = self._strings[index][:2]
        self._ready.setdefault(key, []).append(index)
        return key

    def _load(self) -> list[tuple[int, int]]:
        keys, strings, groups = [], self._strings, self._groups
        while len(self._blockers) < self._window and self._head < len(strings):
            index, self._head = self._order[self._head], self._head + 1
            (x, z, _), group = strings[index], groups[index]
            rivals = (
                self._blockers if group < 0 else [k for k in self._blockers if groups[k] != group]
            )
            clashes = [
                k for k in rivals if ((x & strings[k].z) ^ (z & strings[k].x)).bit_count() & 1
            ]
            for k in clashes:
                self._blocked.setdefault(k, []).append(index)
            self._blockers[index] = len(clashes)
            if not clashes:
                keys.append(self._release(index))
        return keys

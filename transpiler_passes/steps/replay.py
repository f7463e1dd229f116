"""Turning a list of moves into a circuit: each rotation goes where its string is one letter.

The searches ignore signs and return only moves. Signs and order are settled here, once.
"""

from collections.abc import Iterable, Sequence

from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Y, Z
from transpiler_passes.steps.frame import Frame, Step, Turn

WINDOW = 64
"""A rotation may pass others only while it is among this many first that wait."""
Letters = tuple[int, int]
"""A string without its sign: its X mask and its Z mask."""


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
        self.frame = Frame(num_qubits)
        self.steps: list[Step] = []
        self._strings = strings
        self._order = order or range(len(strings))
        self._groups = groups or [-1] * len(strings)
        self._window = window
        self._entered = 0  # How many rotations have entered the window.
        # For each rotation in the window: how many others it waits for, and which wait for it.
        self._blockers: dict[int, int] = {}
        self._blocked: dict[int, list[int]] = {}
        # The rotations that wait only for their string to become one letter.
        self._ready: dict[Letters, list[int]] = {}
        # The strings that are one letter in the present frame, with that qubit and letter.
        self._single: dict[Letters, tuple[int, int]] = {
            row[letter][:2]: (qubit, letter)
            for qubit, row in enumerate(self.frame.pulled)
            for letter in (X, Z, Y)
        }
        self._emit(self._fill_window())

    def waiting(self) -> list[int]:
        """The indices of the rotations that are not emitted yet."""
        return [*self._blockers, *self._order[self._entered :]]

    def extend(self, moves: Iterable[Move]) -> "Replay":
        """Applies moves, and emits what each allows."""
        for move in moves:
            places = [(qubit, letter) for qubit in (move.a, move.b) for letter in (X, Z, Y)]
            for qubit, letter in places:
                del self._single[self.frame.pulled[qubit][letter][:2]]
            self.frame.apply(move)
            self.steps.append(move)
            changed = [self.frame.pulled[qubit][letter][:2] for qubit, letter in places]
            self._single.update(zip(changed, places, strict=True))
            self._emit(changed)
        return self

    def _emit(self, candidates: list[Letters]) -> None:
        """Emits the ready rotations about these strings that are one letter, and all they free."""
        for letters in candidates:  # The list grows while it is walked.
            if letters not in self._single:
                continue
            qubit, letter = self._single[letters]
            for index in self._ready.pop(letters, ()):
                same_sign = self.frame.pulled[qubit][letter].phase == self._strings[index].phase
                self.steps.append(Turn(qubit, letter, 1 if same_sign else -1, index))
                del self._blockers[index]
                for other in self._blocked.pop(index, ()):
                    self._blockers[other] -= 1
                    if not self._blockers[other]:
                        candidates.append(self._make_ready(other))
                candidates.extend(self._fill_window())

    def _make_ready(self, index: int) -> Letters:
        letters = self._strings[index][:2]
        self._ready.setdefault(letters, []).append(index)
        return letters

    def _fill_window(self) -> list[Letters]:
        """Lets further rotations enter. Returns the strings of those that wait for no other."""
        strings = self._strings
        ready = []
        while len(self._blockers) < self._window and self._entered < len(strings):
            index = self._order[self._entered]
            self._entered += 1
            group = self._groups[index]
            rivals: Iterable[int] = self._blockers
            if group >= 0:
                rivals = [k for k in rivals if self._groups[k] != group]
            x, z, _ = strings[index]
            # PauliString.anticommutes, written out, since this is the innermost loop.
            blockers = [
                k for k in rivals if ((x & strings[k].z) ^ (z & strings[k].x)).bit_count() & 1
            ]
            for k in blockers:
                self._blocked.setdefault(k, []).append(index)
            self._blockers[index] = len(blockers)
            if not blockers:
                ready.append(self._make_ready(index))
        return ready

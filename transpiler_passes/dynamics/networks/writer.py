"""The gates of a network's meetings, under a Jordan-Wigner order that its swaps change.

A mode is *known* while no term has mixed it with another, whatever the angles. Its qubit is then
|0⟩ or |1⟩, so its meetings need fewer gates, or none.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from qiskit_tt_mappers.algebra.bits import ones
from qiskit_tt_mappers.algebra.hermitian import needs_i
from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Y, Z, product
from qiskit_tt_mappers.devices.graph import DeviceGraph, edge_of
from qiskit_tt_mappers.encodings.encoding import Encoding
from transpiler_passes.dynamics.model import Pair, modes_of
from transpiler_passes.dynamics.networks.network import Meeting
from transpiler_passes.steps.frame import Turn
from transpiler_passes.steps.stretches import Factor, Stretch, TurnAngle

Axes = dict[int, list[TurnAngle]]
"""The angles of a meeting's rotations about XX, YY and ZZ, by the letter X, Y or Z."""


class Rows(NamedTuple):
    """The qubits of a network's places: one path on the device, or two that lie side by side.

    Modes swap and hop only within a path.
    """

    paths: Sequence[Sequence[int]]
    graph: DeviceGraph

    @property
    def qubits(self) -> list[int]:
        """The qubit of each place."""
        return [qubit for path in self.paths for qubit in path]

    @property
    def path_numbers(self) -> list[int]:
        """The path of each place."""
        return [number for number, path in enumerate(self.paths) for _ in path]


def jordan_wigner(order: Sequence[int]) -> Encoding:
    """The encoding with mode ``order[k]`` on qubit k."""
    strings = []
    for qubit in sorted(range(len(order)), key=order.__getitem__):
        own = 1 << qubit
        earlier = own - 1
        strings += [PauliString(own, earlier, 0), PauliString(own, earlier | own, 1)]  # X, and Y.
    return Encoding.from_strings(strings)


class MeetingWriter:
    """Appends steps to a stretch, and follows where each mode is and what is known of it.

    Attributes:
        stretch: What has been written. The caller may take it, and put in another.
        qubit_of: The device qubit that holds each mode now.
        known: The occupation, 0 or 1, of each known mode.
    """

    def __init__(self, rows: Rows, order: Sequence[int], stretch: Stretch) -> None:
        self.stretch = stretch
        self.qubit_of = dict(zip(order, rows.qubits, strict=True))
        self.known: dict[int, int] = {}
        self._graph = rows.graph
        self._place_of = {qubit: k for k, qubit in enumerate(rows.qubits)}
        self._fresh = set(rows.qubits)  # The qubits that have had no two-qubit gate.

    def fill(self, occupied: Sequence[int]) -> None:
        """Starts from |0…0⟩ by filling these modes. Every mode is then known."""
        self.stretch.steps += [Turn(self.qubit_of[mode], X, 2) for mode in occupied]
        self.assume(occupied)

    def assume(self, occupied: Sequence[int]) -> None:
        """Takes every mode as known, with these filled, and writes nothing."""
        self.known = dict.fromkeys(self.qubit_of, 0) | dict.fromkeys(occupied, 1)

    def add_stretch(self, other: Stretch, stage: int, moved_modes: Iterable[int]) -> None:
        """Adds steps that leave each mode on its qubit, and can change those modes' occupations."""
        self.stretch.extend(other, stage)
        self._fresh.clear()
        for mode in moved_modes:
            self.known.pop(mode, None)

    def add_phases(self, factor: Factor, stage: int) -> None:
        """Adds a factor of terms iγγ = −Z on single modes. On a known mode that is a constant."""
        number = self.stretch.add(factor, stage)
        for mask, weight in factor.terms:
            for mode in modes_of(mask):
                if mode not in self.known:
                    self.stretch.turn(self.qubit_of[mode], Z, number, -weight)

    def add_meeting(self, meeting: Meeting, pair: Pair | None, stage: int) -> None:
        """Adds the terms of two modes, if they have a ``pair``, and then their swap."""
        a, b, swap = meeting
        if pair is not None and pair.gauge is not None:
            self.add_phases(pair.gauge, stage)
        both_known = a in self.known and b in self.known
        if both_known and swap:
            self._swap_known(a, b)
        first, second = sorted((a, b), key=lambda mode: self._place_of[self.qubit_of[mode]])
        axes = {} if pair is None else self._add_factors(first, second, pair.factors, stage)
        if both_known:
            self._rotate_known(first, second, axes)
        else:
            self._rotate(first, second, axes, swap=swap)
            if swap:
                self._exchange_qubits(a, b)
        if pair is not None and pair.gauge is not None:
            self.add_phases(pair.gauge._replace(scale=-1.0), stage)

    def _exchange_qubits(self, a: int, b: int) -> None:
        self.qubit_of[a], self.qubit_of[b] = self.qubit_of[b], self.qubit_of[a]

    def _swap_known(self, a: int, b: int) -> None:
        """Two known modes change places by flipping both qubits, or by nothing."""
        if self.known[a] != self.known[b]:
            self.stretch.steps += [Turn(self.qubit_of[mode], X, 2) for mode in (a, b)]
        self._exchange_qubits(a, b)

    def _add_factors(self, first: int, second: int, factors: Sequence[Factor], stage: int) -> Axes:
        """Records the factors of two modes, given in the line's order, and returns their angles."""
        axes: Axes = {}
        for factor in factors:
            number = self.stretch.add(factor, stage)
            for mask, weight in factor.terms:
                string = _image(
                    first_bits=mask >> 2 * first & 0b11,
                    second_bits=mask >> 2 * second & 0b11,
                    is_ascending=first < second,
                )
                angle = TurnAngle(factor=number, weight=string.sign * weight)
                axes.setdefault(string.letter(0), []).append(angle)
        return axes

    def _rotate_known(self, first: int, second: int, axes: Axes) -> None:
        """Two known modes need one gate, since the second stays the first or its opposite."""
        # On |01⟩ and |10⟩, YY acts as XX does. On |00⟩ and |11⟩ it acts as −XX. ZZ is a constant.
        yy_sign = 1 if self.known[first] != self.known[second] else -1
        weights: dict[int, float] = {}
        for letter, sign in ((X, 1), (Y, yy_sign)):
            for factor, weight in axes.get(letter, ()):
                weights[factor] = weights.get(factor, 0.0) + sign * weight
        angles = [TurnAngle(factor, weight) for factor, weight in weights.items() if weight]
        if not angles:
            return
        p = self.qubit_of[first]
        q = self.qubit_of[second]
        # Only before any other two-qubit gate, so that free fermions stay free at every gate.
        if not self._fresh >= {p, q}:
            self._rotate(first, second, axes, swap=False)
            return
        self._fresh -= {p, q}
        if self.known[first]:
            self.stretch.steps.append(Turn(q, X, 2))  # The CNOT below flips it back.
        self._turn(p, X, angles)
        self.stretch.steps.append(Move(p, Z, q, X))
        del self.known[first], self.known[second]

    def _rotate(self, first: int, second: int, axes: Axes, *, swap: bool) -> None:
        """The rotations and the swap, on modes of which at most one is taken as known."""
        for mode, other in ((first, second), (second, first)):
            if mode in self.known:
                # With one side known, ZZ is a phase on the other.
                z_value = -1 if self.known[mode] else 1
                self._turn(self.qubit_of[other], Z, axes.pop(Z, []), sign=z_value)
                if axes:
                    del self.known[mode]
        letters = sorted({*axes, X, Y} if swap else axes)
        if not letters:
            return
        p = self.qubit_of[first]
        q = self.qubit_of[second]
        self._fresh -= {p, q}
        route = self._route(p, q)
        # Two moves for each coupler carry Z from the route's first qubit to its last.
        carry = [Move(u, s, v, t) for u, v in pairwise(route) for s, t in ((X, Z), (Z, X))]
        self.stretch.steps += carry
        if len(letters) == 3:
            self._three_axes(route[-1], q, axes, swap=swap)
        else:
            self._two_axes(route[-1], q, letters, axes, swap=swap)
        self.stretch.steps += reversed(carry)
        # A fermionic swap is a quarter turn about XX and about YY, and then about each Z.
        if swap:
            self.stretch.steps += [Turn(route[-1], Z, 1), Turn(q, Z, 1)]

    def _two_axes(self, p: int, q: int, letters: Sequence[int], axes: Axes, *, swap: bool) -> None:
        """Two moves: C(σ, τ) takes σσ to σ on q, and ττ to τ on p."""
        sigma = letters[0]
        unused = X if sigma == Z else Z  # With one axis, any other letter will do for τ.
        tau = letters[1] if len(letters) == 2 else unused
        move = Move(p, sigma, q, tau)
        self.stretch.steps.append(move)
        for letter, qubit in ((sigma, q), (tau, p)):
            self._turn(qubit, letter, axes.get(letter, []))
            if swap:
                self.stretch.steps.append(Turn(qubit, letter, 1))
        self.stretch.steps.append(move)

    def _three_axes(self, p: int, q: int, axes: Axes, *, swap: bool) -> None:
        """Three moves. A CNOT takes ZZ to Z on q, XX to X on p, and YY to −XZ."""
        steps = self.stretch.steps
        steps.append(Move(p, Z, q, X))
        self._turn(q, Z, axes.get(Z, []))
        self._turn(p, X, axes.get(X, []))
        if swap:
            steps.append(Turn(p, X, 1))
        steps.append(Move(p, X, q, X))  # YY is now −Z on q.
        self._turn(q, Z, axes.get(Y, []), sign=-1)
        if swap:
            steps.append(Turn(q, Z, -1))
        steps += [Move(p, Y, q, X), Turn(q, X, 1)]  # The inverses of both moves, merged.

    def _turn(self, qubit: int, letter: int, angles: Sequence[TurnAngle], sign: int = 1) -> None:
        for factor, weight in angles:
            self.stretch.turn(qubit, letter, factor, sign * weight)

    def _route(self, start: int, goal: int) -> list[int]:
        """The qubits from the start to a neighbour of the goal.

        That is more than the start only for a density term between two rows.
        """
        route = [start]
        while edge_of(route[-1], goal) not in self._graph.couplers:
            distance = self._graph.distances[goal]
            route.append(min(self._graph.neighbours[route[-1]], key=distance.__getitem__))
        return route


@cache
def _image(*, first_bits: int, second_bits: int, is_ascending: bool) -> PauliString:
    """The string, on qubits 0 and 1, of a Hermitian monomial on two neighbours of the line.

    Each mode's two bits say which of its Majoranas occur. A monomial lists the lower mode first,
    which is the line's first if ``is_ascending``.
    """
    majoranas = jordan_wigner((0, 1)).strings
    on_first = [majoranas[k] for k in ones(first_bits)]
    on_second = [majoranas[2 + k] for k in ones(second_bits)]
    ordered = on_first + on_second if is_ascending else on_second + on_first
    return product(ordered).turned(needs_i(first_bits | second_bits << 2))

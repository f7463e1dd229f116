"""The steps of a network's cells, under a Jordan-Wigner order that its swaps change.

A mode is *known* while no term has mixed it with another, whatever the angles. Cells on known
modes need fewer gates, or none.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import pairwise

from qiskit_tt_mappers.algebra.bits import ones
from qiskit_tt_mappers.algebra.hermitian import flipped_modes, needs_i
from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Y, Z, product
from qiskit_tt_mappers.devices.graph import DeviceGraph, edge_of
from qiskit_tt_mappers.encodings.encoding import Encoding
from qiskit_tt_mappers.mappers.encoding import TableMapper
from transpiler_passes.dynamics.formula import Evolution
from transpiler_passes.dynamics.model import Model, modes_of
from transpiler_passes.dynamics.networks.network import Cell, Network
from transpiler_passes.steps.frame import Turn
from transpiler_passes.steps.preparation import Placement
from transpiler_passes.steps.stretches import Factor, Stretch, TurnAngle

MAX_HEAD_CELLS = 2500
"""How far known modes are followed. It trades gates for time, since those passes all differ."""
Axes = dict[int, list[TurnAngle]]
"""The rotations of a cell about XX, YY and ZZ, by letter."""


def network_evolution(
    method: str,
    network: Network,
    model: Model,
    qubits: Sequence[int],
    graph: DeviceGraph,
    occupied: Sequence[int],
    passes: int,
    *,
    drop_idle: bool = True,
    rest: Stretch | None = None,
) -> Evolution:
    """The network's passes with place k on ``qubits[k]``, from an occupation state.

    ``rest`` applies the model's other terms to the modes as they stand after a forward body.
    """
    filled, ways = set(occupied), (network, network.mirrored())
    known = {mode: int(mode in filled) for mode in network.start}
    writer = _Writer(model, qubits, graph, network.start, known if drop_idle else {})
    writer.out = Stretch(3, [Turn(writer.qubit[mode], X, 2) for mode in occupied])
    for cell in network.opening:
        writer.cell(cell, 0)
    head = [writer.finish(ways[0], 0, rest)]
    while len(head) < min(passes, MAX_HEAD_CELLS // (1 + len(network.body))) and writer.known:
        head.append(writer.finish(ways[len(head) % 2], len(head) % 2, rest))
    writer = _Writer(model, qubits, graph, network.start, {})
    cycle = [writer.finish(way, k, rest) for k, way in enumerate(ways)]
    mapper = TableMapper(jordan_wigner(ways[passes % 2].start))
    placement = Placement(tuple(qubits), tuple(qubits))
    return Evolution(method, head, cycle, mapper, placement)


def jordan_wigner(order: Sequence[int]) -> Encoding:
    """The encoding with mode ``order[k]`` on qubit k."""
    places = sorted(range(len(order)), key=order.__getitem__)
    return Encoding.from_strings(
        [PauliString(1 << k, (1 << k + odd) - 1, odd) for k in places for odd in (0, 1)]
    )


class _Writer:
    """Follows each mode's qubit, and the occupations that are known, through the passes."""

    def __init__(
        self,
        model: Model,
        qubits: Sequence[int],
        graph: DeviceGraph,
        order: Sequence[int],
        known: Mapping[int, int],
    ) -> None:
        self.model, self.graph, self.known = model, graph, dict(known)
        self.qubit = dict(zip(order, qubits, strict=True))
        self.place = {qubit: k for k, qubit in enumerate(qubits)}
        self.fresh = set(qubits)
        self.out = Stretch(2)

    def finish(self, network: Network, backward: int, rest: Stretch | None) -> Stretch:
        """Adds a body and a closing, and hands the stretch over."""
        stage = self.out.stages - 2
        for factor in [] if backward else self.model.fields:
            self.phases(factor, stage)
        if rest and backward:
            self.others(rest.mirrored(), stage)
        for cell in network.body:
            self.cell(cell, stage)
        if rest and not backward:
            self.others(rest, stage)
        for factor in self.model.fields if backward else []:
            self.phases(factor, stage)
        for cell in network.closing:
            self.cell(cell, stage + 1)
        done, self.out = self.out, Stretch(2)
        return done

    def others(self, rest: Stretch, stage: int) -> None:
        """Adds steps that are right on any state."""
        self.out.extend(rest, stage)
        self.fresh.clear()
        for term in self.model.rest:
            for mode in modes_of(flipped_modes(term.mask)):
                self.known.pop(mode, None)

    def phases(self, factor: Factor, stage: int) -> None:
        """Adds a factor of terms iγγ = −Z on single modes."""
        number = self.out.add(factor, stage)
        for mask, weight in factor.terms:
            if mask and (mode := modes_of(mask)[0]) not in self.known:
                self.out.turn(self.qubit[mode], Z, number, -weight)

    def cell(self, cell: Cell, stage: int) -> None:
        """Adds the terms of two modes, and their swap."""
        a, b, swap = cell
        pair = self.model.pairs.get(edge_of(a, b))
        if pair and pair.gauge:
            self.phases(pair.gauge, stage)
        if swap and a in self.known and b in self.known:
            if self.known[a] != self.known[b]:
                self.out.steps += [Turn(self.qubit[mode], X, 2) for mode in (a, b)]
            self.qubit[a], self.qubit[b], swap = self.qubit[b], self.qubit[a], False
        a, b = sorted((a, b), key=lambda mode: self.place[self.qubit[mode]])
        axes: Axes = {}
        for factor in pair.factors if pair else ():
            number = self.out.add(factor, stage)
            for mask, weight in factor.terms:
                string = _image(mask >> 2 * a & 3, mask >> 2 * b & 3, a < b)
                axes.setdefault(string.letter(0), []).append(
                    TurnAngle(number, string.sign * weight)
                )
        if a in self.known and b in self.known:
            self._from_known(a, b, axes)
        else:
            self._from_any(a, b, axes, swap)
        if swap:
            self.qubit[a], self.qubit[b] = self.qubit[b], self.qubit[a]
        if pair and pair.gauge:
            self.phases(pair.gauge._replace(scale=-1.0), stage)

    def _from_known(self, a: int, b: int, axes: Axes) -> None:
        """One gate: the second qubit is the first, or its opposite."""
        sign = 1 if self.known[a] != self.known[b] else -1
        total: dict[int, float] = {}
        for letter, scale in ((X, 1), (Y, sign)):
            for factor, weight in axes.get(letter, ()):
                total[factor] = total.get(factor, 0.0) + scale * weight
        p, q = self.qubit[a], self.qubit[b]
        # Only before any other two-qubit gate, so that free fermions stay free at every gate.
        if any(total.values()) and not self.fresh >= {p, q}:
            self._from_any(a, b, axes, False)
        elif any(total.values()):
            self.fresh -= {p, q}
            self.out.steps += [Turn(q, X, 2)] * self.known[a]
            self._turns(p, X, [TurnAngle(*entry) for entry in total.items() if entry[1]])
            self.out.steps.append(Move(p, Z, q, X))
            del self.known[a], self.known[b]

    def _from_any(self, a: int, b: int, axes: Axes, swap: bool) -> None:
        p, q, steps = self.qubit[a], self.qubit[b], self.out.steps
        for mode, other in ((a, q), (b, p)):
            if mode in self.known:
                self._turns(other, Z, axes.pop(Z, []), 1 - 2 * self.known[mode])
                if axes:
                    del self.known[mode]
        letters = sorted({*axes, X, Y} if swap else axes)
        if not letters:
            return
        self.fresh -= {p, q}
        # The swap is a quarter turn about XX and about YY, and then about each Z.
        quarters = (X, Y) if swap else ()
        *route, p = self._route(p, q)
        carry = [Move(u, s, v, X ^ Z ^ s) for u, v in pairwise([*route, p]) for s in (X, Z)]
        sigma, tau = [*letters, X if letters[0] == Z else Z][:2]
        if len(letters) == 3:
            sigma, tau = Z, X
        steps += [*carry, Move(p, sigma, q, tau)]
        for letter, qubit, axis in ((sigma, q, sigma), (tau, p, tau)):
            self._turns(qubit, axis, axes.get(letter, []))
            steps += [Turn(qubit, axis, 1)] * (letter in quarters)
        if len(letters) == 3:
            # YY is now −XZ. The move that shortens it, and the way back from there, merge.
            steps.append(Move(p, X, q, X))
            self._turns(q, Z, axes.get(Y, []), -1)
            steps += [Turn(q, Z, -1)] * swap + [Move(p, Y, q, X)]
            steps.append(Turn(q, X, 1))
        else:
            steps.append(Move(p, sigma, q, tau))
        steps += carry[::-1] + [Turn(qubit, Z, 1) for qubit in (p, q)] * swap

    def _turns(self, qubit: int, letter: int, shares: Sequence[TurnAngle], sign: int = 1) -> None:
        for factor, weight in shares:
            self.out.turn(qubit, letter, factor, sign * weight)

    def _route(self, start: int, goal: int) -> list[int]:
        """The qubits from the start to a neighbour of the goal. Only a ZZ term ever needs two."""
        route = [start]
        while edge_of(route[-1], goal) not in self.graph.couplers:
            distance = self.graph.distances[goal]
            route.append(min(self.graph.neighbours[route[-1]], key=distance.__getitem__))
        return route


@cache
def _image(left: int, right: int, ascending: bool) -> PauliString:
    """A Hermitian monomial on two neighbouring modes, given as two bits for each of them."""
    strings = jordan_wigner((0, 1)).strings
    parts = [[strings[2 * k + odd] for odd in ones(bits)] for k, bits in enumerate((left, right))]
    ordered = parts[0] + parts[1] if ascending else parts[1] + parts[0]
    return product(ordered).turned(needs_i(left | right << 2))

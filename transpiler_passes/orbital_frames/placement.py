"""Where the lines go on the device: on good couplers, with interacting slots close together.

Slots are numbered through the lines, first line first. A placement lists the qubit of each slot.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, islice, pairwise
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph, Edge, edge_of
from qiskit_tt_mappers.devices.paths import long_path
from transpiler_passes.orbital_frames.prices import (
    ADJACENT_GATES,
    IDLE_QUBIT_GATES,
    gates_at_distance,
)

_WIDEST_BEAM = 1000
"""Placements that grow at once at effort 1. More find room on a tight device, and take longer."""
_NARROWEST_BEAM = 100
"""The same at any low effort. Fewer walk into dead ends."""
_ROOT_DISTANCES = (1, 2)
"""The two lines start as neighbours, or with one qubit between them."""
_BRANCHES = 4
"""Neighbours that a line tries as its next qubit. Only dense devices have more."""
_FEW_INTERACTIONS = 3
"""With more pairs than this for each slot, no placement brings them close, and a path does best."""
_ERROR_SHARE = {"error": 1.0}
_USUAL_ERROR_SHARE = 0.25
"""The price, in gates, of one median coupler's error. More spends gates on quieter qubits."""


class Demands(NamedTuple):
    """What a placement is priced by.

    Attributes:
        lengths: The slots of each line.
        gates: The gates of the Givens rotations on each pair of slots.
        interactions: The number of interactions on each pair of slots.
    """

    lengths: Sequence[int]
    gates: Mapping[Edge, int]
    interactions: Mapping[Edge, int]

    @property
    def least_gates(self) -> int:
        """The gates if every interaction were between neighbours."""
        return sum(self.gates.values()) + ADJACENT_GATES * sum(self.interactions.values())

    @property
    def lines(self) -> list[range]:
        """The slots of each line."""
        return [range(*ends) for ends in pairwise([0, *accumulate(self.lengths)])]


class _Partial(NamedTuple):
    price: float
    qubits: tuple[int, ...]
    """In the order in which the slots are placed."""
    taken: int
    """A mask of those qubits, and of the idle ones that interactions pass through."""


def on_one_path(demands: Demands, graph: DeviceGraph, settings: Settings) -> list[int] | None:
    """The lines end to end on a quiet path, each in the direction that suits the interactions."""
    count = sum(demands.lengths)
    gates_per_coupler = max(1.0, sum(demands.gates.values()) / max(1, count))
    path = long_path(graph, count, settings.random(2), gates_per_coupler=gates_per_coupler)
    if len(path) < count:
        return None
    first, *others = map(list, demands.lines)
    second = others[0] if others else []
    options = []
    for head in (first[::-1], first):
        for tail in (second, second[::-1]):
            qubit_of = dict(zip(head + tail, path, strict=True))
            options.append([qubit_of[slot] for slot in range(count)])

    def spread(qubits: list[int]) -> int:
        pairs = demands.interactions.items()
        return sum(uses * int(graph.distances[qubits[a], qubits[b]]) for (a, b), uses in pairs)

    return min(options, key=spread)


def side_by_side(demands: Demands, graph: DeviceGraph, settings: Settings) -> list[int] | None:
    """Two lines that grow outwards from their busiest interaction, by a beam search."""
    across = {
        (a, b): uses for (a, b), uses in demands.interactions.items() if a < demands.lengths[0] <= b
    }
    is_dense = len(demands.interactions) > _FEW_INTERACTIONS * sum(demands.lengths)
    if len(demands.lengths) < 2 or is_dense or graph.is_complete:
        return None
    roots = max(sorted(across), key=across.__getitem__, default=(0, demands.lengths[0]))
    beam = _LineBeam(demands, graph, settings, roots)
    # In one beam, adjacent roots would crowd out those with a bridge before that has paid off.
    found = [placement for gap in _ROOT_DISTANCES if (placement := beam.run(gap)) is not None]
    return min(found)[1] if found else None


class _LineBeam:
    """Places one slot after another, in the order of their distance from the two roots."""

    def __init__(
        self, demands: Demands, graph: DeviceGraph, settings: Settings, roots: Edge
    ) -> None:
        self._demands = demands
        self._graph = graph
        self._width = max(_NARROWEST_BEAM, int(_WIDEST_BEAM * min(1.0, settings.effort)))
        self._distances = graph.distances.tolist()
        root_of = {s: root for root, line in zip(roots, demands.lines, strict=True) for s in line}
        self._slots = sorted(root_of, key=lambda slot: abs(slot - root_of[slot]))
        self._turn_of = {slot: turn for turn, slot in enumerate(self._slots)}
        # For each turn, the turn of the neighbour that its slot grows from.
        self._parents = [
            self._turn_of[slot - int(np.sign(slot - root_of[slot]))] for slot in self._slots
        ]
        typical = float(np.median(list(graph.couplers.values())))
        share = _ERROR_SHARE.get(settings.objective, _USUAL_ERROR_SHARE)
        self._error_price = share / typical if typical else 0.0

    def run(self, gap: int) -> tuple[float, list[int]] | None:
        """The best placement with its roots this far apart, and its price. None without room."""
        beam = [_Partial(price=0.0, qubits=(), taken=0)]
        for turn in range(len(self._slots)):
            # Placements whose growing ends agree have much the same future, so the best stands in.
            ends = sorted({parent for parent in self._parents[turn + 1 :] if parent <= turn})
            distinct: dict[tuple[int, ...], _Partial] = {}
            for new in sorted(self._grown(beam, turn, gap), key=itemgetter(0)):
                key = tuple(new.qubits[end] for end in ends)
                if key not in distinct and all(self._free(qubit, new.taken) for qubit in key):
                    distinct[key] = new
            beam = list(islice(distinct.values(), self._width))
            if not beam:
                return None
        price, qubits, _ = beam[0]
        return price, [qubits[self._turn_of[slot]] for slot in range(len(self._slots))]

    def _free(self, qubit: int, taken: int) -> list[int]:
        return [other for other in self._graph.neighbours[qubit] if not taken >> other & 1]

    def _grown(self, beam: list[_Partial], turn: int, gap: int) -> Iterator[_Partial]:
        slot = self._slots[turn]
        parent = self._parents[turn]
        link = edge_of(slot, self._slots[parent])
        link_gates = self._demands.gates.get(link, 0)
        link_gates += ADJACENT_GATES * self._demands.interactions.get(link, 0)
        partners = [
            (earlier, self._demands.interactions[pair])
            for earlier in range(turn)
            if (pair := edge_of(slot, self._slots[earlier])) in self._demands.interactions
            and pair != link
        ]
        for old in beam:
            for qubit in self._choices(old, turn, gap):
                error = self._graph.readout[qubit]
                if parent != turn:
                    error += link_gates * self._graph.couplers[edge_of(old.qubits[parent], qubit)]
                price = old.price + self._error_price * error
                taken = old.taken | 1 << qubit
                for earlier, uses in partners:
                    gates, taken = self._interaction_price(old.qubits[earlier], qubit, taken)
                    price += uses * gates
                yield _Partial(price=price, qubits=(*old.qubits, qubit), taken=taken)

    def _choices(self, old: _Partial, turn: int, gap: int) -> Sequence[int]:
        parent = self._parents[turn]
        if parent != turn:
            return self._free(old.qubits[parent], old.taken)[:_BRANCHES]
        if not old.qubits:
            return self._graph.working
        distances = self._distances[old.qubits[0]]
        return [qubit for qubit in self._graph.working if distances[qubit] == gap]

    def _interaction_price(self, a: int, b: int, taken: int) -> tuple[float, int]:
        """The gates of one interaction with their errors, and the mask with its bridge taken."""
        distance = self._distances[a][b]
        couplers = self._graph.couplers
        if distance == 1:
            return ADJACENT_GATES * (1 + self._error_price * couplers[edge_of(a, b)]), taken
        if distance == 2:
            for bridge in self._free(a, taken):
                if self._distances[bridge][b] == 1:
                    error = (couplers[edge_of(a, bridge)] + couplers[edge_of(b, bridge)]) / 2
                    gates = ADJACENT_GATES + IDLE_QUBIT_GATES
                    return gates * (1 + self._error_price * error), taken | 1 << bridge
        return gates_at_distance(distance) * (1 + _USUAL_ERROR_SHARE), taken

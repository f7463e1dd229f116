"""Compiling a request by frame search: as a whole, or in runs that 64 qubits hold."""

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from transpiler_passes.frame_search.budget import NARROWEST, state_time
from transpiler_passes.frame_search.search import MAX_QUBITS, typical_weight
from transpiler_passes.frame_search.unitary import UnitarySearch, segments
from transpiler_passes.steps.program import (
    Program,
    Request,
    best_program,
    joined,
    ladder_program,
    polished,
)

_FEWEST_ROWS = 26
"""The Pauli rows that the cheapest useful frame search scores in each state."""


class FrameMethod:
    """The frame searches of one request. Each call of ``improve`` goes on from the last."""

    def __init__(self, request: Request, graph: DeviceGraph) -> None:
        self._request = request
        self._graph = graph
        self._runs = list(segments(request.strings, SteinerTrees(graph)))
        most_qubits = max(size for _, size in self._runs)
        self._widest = graph.subgraph(graph.working[: min(MAX_QUBITS, most_qubits)])
        self._is_whole = len(self._runs) == 1 and most_qubits <= MAX_QUBITS
        self._searches: dict[range, UnitarySearch] = {}
        self._programs: dict[range, list[Program]] = {}

    def least_seconds(self, limit: int) -> float:
        """What the cheapest useful search of this many moves takes."""
        weight = typical_weight(self._request.strings)
        return limit * NARROWEST * state_time(self._widest, _FEWEST_ROWS, weight)

    def improve(self, settings: Settings, seconds: float, limit: int) -> list[Program]:
        """New programs. A search of the whole gives none of more than ``limit`` moves."""
        if self._is_whole:
            return self._search(self._runs[0][0]).improve(settings, seconds, limit)
        for span, size in self._runs:
            if span not in self._programs:
                self._programs[span] = [ladder_program(self._part(span), self._graph, "balanced")]
            programs = self._programs[span]
            ladder_gates = programs[0].cost
            if len(span) > 1 and size <= MAX_QUBITS and ladder_gates > 2:
                share = seconds * len(span) / len(self._request.strings)
                programs += self._search(span).improve(settings, share, ladder_gates - 1)
        choices: list[list[Program]] = []
        for objective in ("gates", "balanced", "depth"):
            choice = [
                best_program(each, self._graph, objective) for each in self._programs.values()
            ]
            if choice not in choices:
                choices.append(choice)
        lengths = [len(span) for span in self._programs]
        return [polished(joined(choice, lengths)) for choice in choices]

    def _part(self, span: range) -> Request:
        if self._is_whole:
            return self._request
        return Request(
            strings=self._request.strings[span.start : span.stop],
            groups=self._request.groups[span.start : span.stop],
        )

    def _search(self, span: range) -> UnitarySearch:
        if span not in self._searches:
            self._searches[span] = UnitarySearch(self._part(span), self._graph)
        return self._searches[span]

"""Spending a budget on frame searches: many narrow ones to find a plan, then a few wide ones."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.strings import Move, PauliString
from qiskit_tt_mappers.annealing.driver import Settings, run_chains
from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes.frame_search.endings import Ending
from transpiler_passes.frame_search.search import Plan, Search, as_moves
from transpiler_passes.steps.replay import WINDOW

_CHAINS = 4
_ROUNDS = ((0.06, 60),) * 5 + ((0.1, 12), (0.12, 5), (0.16, 2), (0.32, 1))
"""Each round's share of the budget, and the most searches that a chain splits it into."""
_WIDTHS = (6, 8192)
_RANGES = {
    "decay": (0.6, 0.94),
    "bonus": (3.0, 24.0),
    "tail_weight": (0.1, 2.0),
    "tail_decay": (0.6, 0.97),
    "tail_exponent": (0.3, 1.0),
    "sorting": (0.0, 20.0),
    "window": (10, WINDOW),
}
_NO_LIMIT = 1 << 40


@dataclass(frozen=True, eq=False)
class Found:
    """A chain: the plan that it follows, and the best search that it has seen."""

    shape: int
    plan: Plan
    recent: float = math.inf
    """The plan's count in the latest round."""
    best_shape: int = 0
    placement: tuple[int, ...] = ()
    rows: Array | None = None

    @property
    def best_cost(self) -> float:
        """The fewest moves so far."""
        return math.inf if self.rows is None else len(self.rows)

    @property
    def moves(self) -> list[Move]:
        """The best search's moves, on the qubits of ``shapes[best_shape]``."""
        return [] if self.rows is None else as_moves(self.rows)


@dataclass(frozen=True, eq=False)
class _Portfolio:
    strings: Sequence[PauliString]
    shapes: Sequence[DeviceGraph]
    ending: Ending
    movable: bool
    settings: Settings
    seconds: float
    rounds: Sequence[tuple[float, int]]

    def advance(self, chain: Found, index: int, number: int) -> Found:
        graph, random = self.shapes[chain.shape], self.settings.random(index, number)
        search = Search(self.strings, graph, self.ending)
        share, most = self.rounds[number]
        guess = len(self.strings) * 3 if chain.rows is None else chain.recent
        total_width = share * self.seconds / _CHAINS / _state_time(graph) / (guess + 8)
        trials = int(np.clip(total_width / _WIDTHS[0], 1, most))
        width = int(np.clip(total_width / trials, *_WIDTHS))
        limit = _NO_LIMIT
        for trial in range(trials):
            # Chains that were given the same plan must not repeat the same search.
            keep = trial == 0 and (trials > 2 or index == 0)
            plan = chain.plan if keep else self._mutated(chain.plan, random, most > 2)
            rows = search.run(plan, width, limit)
            if rows is not None:
                limit, chain = len(rows), replace(chain, plan=plan, recent=len(rows))
                if limit < chain.best_cost:
                    chain = replace(
                        chain, best_shape=chain.shape, placement=plan.placement, rows=rows
                    )
        return chain

    def _mutated(self, plan: Plan, random: np.random.Generator, boldly: bool) -> Plan:
        if boldly and self.movable and random.random() < 0.6:
            placement = list(plan.placement)
            for _ in range(random.integers(1, 3)):
                a, b = random.choice(len(placement), 2, replace=False)
                placement[a], placement[b] = placement[b], placement[a]
            return plan._replace(placement=tuple(placement))
        if boldly and self.ending is Ending.DIAGONAL and random.random() < 0.1:
            return plan._replace(diagonal_moves=not plan.diagonal_moves)
        changes: dict[str, Any] = {}
        for name, (low, high) in _RANGES.items():
            value = getattr(plan, name) + random.normal() * (high - low) * (
                0.15 if boldly else 0.07
            )
            changes[name] = type(low)(np.clip(value + 0.5 * (name == "window"), low, high))
        return plan._replace(**changes)

    def regroup(self, chains: list[Found], number: int) -> list[Found]:
        """From the middle on, the worse chains take over the plans of the better ones."""
        if 2 * number + 3 < len(self.rounds):
            return chains
        ranked = sorted(chains, key=lambda chain: chain.recent)
        leaders = ranked[: len(ranked) // 2] * 2
        return [
            replace(chain, shape=leader.shape, plan=leader.plan, recent=leader.recent)
            for chain, leader in zip(ranked, leaders, strict=True)
        ]


def _state_time(graph: DeviceGraph) -> float:
    """A model of the seconds that one state takes. Budgets count states, never the clock."""
    size = graph.num_qubits
    return 1e-6 * (0.9 + 0.05 * len(graph.couplers) + 0.06 * size + 0.5 * max(0, size - 14))


def search_frames(
    strings: Sequence[PauliString],
    shapes: Sequence[DeviceGraph],
    ending: Ending,
    settings: Settings,
    *,
    movable: bool,
    share: float = 1.0,
) -> Found:
    """The best of many searches, on any of some graphs with as many qubits as the strings.

    With ``movable`` it also chooses where each qubit starts. The budget grows linearly with the
    number of strings.
    """
    count, start = len(strings), Plan(tuple(range(shapes[0].num_qubits)))
    if shapes[0].num_qubits < 2:
        return Found(0, start, placement=start.placement)
    seconds = share * settings.effort * min(0.1 * count * min(1, count / 30), 22 + 0.006 * count)
    narrowest = _CHAINS * _WIDTHS[0] * _state_time(shapes[0]) * (4 * count + 200)
    # Rounds that the budget cannot pay for give way to the last ones.
    rounds = list(_ROUNDS[-max(1, int(min(len(_ROUNDS), seconds / narrowest / 2))) :])
    seconds /= sum(part for part, _ in rounds)
    portfolio = _Portfolio(strings, shapes, ending, movable, settings, seconds, rounds)
    chains = [Found(k % len(shapes), start) for k in range(_CHAINS)]
    return run_chains(
        portfolio.advance, chains, len(rounds), settings, "frame search", regroup=portfolio.regroup
    ).best

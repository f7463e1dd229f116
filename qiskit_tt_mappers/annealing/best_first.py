"""Best-first search over Clifford circuits (arXiv:2502.11933, algorithm 2)."""

import hashlib
import heapq
import math
from itertools import count

import joblib
import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.annealing.clifford import Walker, move_time
from qiskit_tt_mappers.annealing.columns import PAIR_BITS, all_changes, apply_gate
from qiskit_tt_mappers.annealing.driver import Outcome, Settings, run_chains
from qiskit_tt_mappers.annealing.objective import Objective

_ROUNDS = 50
"""How often the search reports, and can be stopped."""
_QUEUE_BYTES, _MIN_OPEN, _MAX_OPEN = 1 << 28, 16, 100_000
"""The open nodes that are kept: how far the search can back up, against memory and sorting."""
_SEARCH_TIME, _NODE_TIME = 5e9, 2e5
"""The modelled nanoseconds of the search at effort 1, and of a node besides its moves."""
_NODES_PER_MODE = 8
"""A descent takes a few gates a mode, so a large problem gets these nodes however slow they are."""


class _Queue:
    """The open nodes: each a cost, a tie-break, its parent's columns and the gate that leads on."""

    def __init__(self, objective: Objective, columns: Array, gates: Array, per_round: int) -> None:
        self._objective, self._gates, self._per_round = objective, gates, per_round
        self._open: list[tuple[float, int, Array, tuple[int, int, int] | None]]
        self._open = [(objective.total(columns), 0, columns, None)]
        self._seen: set[bytes] = set()
        self._ticket = count(1)
        self._pairs = np.empty(objective.num_modes**2, np.int32)
        self._changes = np.empty((objective.num_modes**2, len(gates)))
        self._capacity = min(_MAX_OPEN, max(_MIN_OPEN, _QUEUE_BYTES // columns.nbytes))

    def advance(self, walker: Walker, _chain: int, _number: int) -> Walker:
        for _ in range(self._per_round):
            if not self._open:
                break
            total, _, parent, step = heapq.heappop(self._open)
            columns = parent.copy()
            cost = self._objective.kernel_cost(columns)
            if step is not None:
                a, b, gate = step
                apply_gate(columns, cost, a, b, self._gates[gate])
            if (key := hashlib.blake2b(columns.data, digest_size=16).digest()) in self._seen:
                continue
            self._seen.add(key)
            if total < walker.best_cost:
                walker = Walker(columns, total, columns, total)
            changes = self._changes[
                : all_changes(columns, cost, self._gates, self._pairs, self._changes)
            ]
            for k, gate in np.argwhere(changes < -1e-12 * total).tolist():
                move = (*divmod(int(self._pairs[k]), 1 << PAIR_BITS), gate)
                heapq.heappush(
                    self._open, (total + changes[k, gate], next(self._ticket), columns, move)
                )
            if len(self._open) > 2 * self._capacity:
                self._open = heapq.nsmallest(self._capacity, self._open)
        return walker


def best_first(
    objective: Objective, columns: Array, gates: Array, settings: Settings
) -> Outcome[Walker]:
    """Expands the cheapest open node by every gate that lowers its cost. It uses no chance."""
    node_time = _NODE_TIME + objective.num_modes**2 * len(gates) * move_time(objective)
    nodes = settings.effort * max(_SEARCH_TIME / node_time, _NODES_PER_MODE * objective.num_modes)
    queue = _Queue(objective, columns, gates, math.ceil(nodes / _ROUNDS))
    total = objective.total(columns)
    # The queue changes in place, so its one chain stays in this process.
    with joblib.parallel_config(backend="sequential"):
        return run_chains(
            queue.advance,
            [Walker(columns, total, columns, total)],
            _ROUNDS,
            settings,
            "best-first search",
            keep_on_interrupt=True,
        )

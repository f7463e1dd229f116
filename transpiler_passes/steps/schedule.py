"""List scheduling: an order of operations that is shallow, given what must come before what."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.kernel import kernel
from qiskit_tt_mappers.algebra.strings import Move
from transpiler_passes.steps.frame import Step

_MAX_RUN = 12
"""Steps on one qubit that may pass each other. More finds little, at a quadratic cost."""
_LOAD_SHARE = 0.3
"""How much the work left on all of an operation's qubits counts, beside the longest chain."""


class Lists(NamedTuple):
    """Lists of integers for a kernel: list k is ``items[starts[k] : starts[k + 1]]``."""

    starts: Array
    items: Array

    @classmethod
    def of(cls, lists: Sequence[Sequence[int]]) -> "Lists":
        """Packs them."""
        starts = np.cumsum([0, *map(len, lists)], dtype=np.int64)
        return cls(starts, np.fromiter(chain.from_iterable(lists), np.int64, starts[-1]))

    def transposed(self, size: int) -> "Lists":
        """For each of ``size`` items, the lists that hold it, in order."""
        owners = np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))
        starts = np.concatenate([[0], np.cumsum(np.bincount(self.items, minlength=size))])
        return Lists(starts, owners[np.argsort(self.items, kind="stable")])


class Operations(NamedTuple):
    """Operations in a valid order: their qubits, their durations, and those that wait for each."""

    qubits: Lists
    durations: Array
    followers: Lists


@kernel
def list_schedule(operations: Operations, favour: Array) -> tuple[Array, int]:
    """An order and its depth. Whatever can start does, the most urgent first.

    Urgency is the longest chain of work behind an operation or on its qubits, plus its ``favour``.
    """
    qubits, durations, followers = operations
    count, width = len(durations), qubits.items.max() + 1 if len(qubits.items) else 0
    chains, waiting = np.zeros(count, np.int64), np.zeros(count, np.int64)
    load, free = np.zeros(width, np.int64), np.zeros(width, np.int64)
    for k in range(count - 1, -1, -1):
        for other in followers.items[followers.starts[k] : followers.starts[k + 1]]:
            chains[k] = max(chains[k], chains[other])
            waiting[other] += 1
        chains[k] += durations[k]
        for qubit in qubits.items[qubits.starts[k] : qubits.starts[k + 1]]:
            load[qubit] += durations[k]
    earliest, order, done = np.zeros(count, np.int64), np.empty(count, np.int64), 0
    heap = [(-1, 0.0, k) for k in range(count) if not waiting[k]]
    while heap:
        guess, _, k = heapq.heappop(heap)
        start, busiest, total = earliest[k], 0, 0
        for qubit in qubits.items[qubits.starts[k] : qubits.starts[k + 1]]:
            start = max(start, free[qubit]) if durations[k] else start
            busiest, total = max(busiest, load[qubit]), total + load[qubit]
        if start > guess and durations[k]:
            urgency = max(chains[k], busiest) + _LOAD_SHARE * min(total, 2 * busiest) * (
                busiest >= chains[k]
            )
            heapq.heappush(heap, (start, -urgency - favour[k], k))
            continue
        order[done], done, end = k, done + 1, start + durations[k]
        for qubit in qubits.items[qubits.starts[k] : qubits.starts[k + 1]]:
            free[qubit], load[qubit] = max(free[qubit], end), load[qubit] - durations[k]
        for other in followers.items[followers.starts[k] : followers.starts[k + 1]]:
            earliest[other], waiting[other] = max(earliest[other], end), waiting[other] - 1
            if not waiting[other]:
                heapq.heappush(heap, (-1, 0.0, other))
    return order, free.max() if width else 0


def depth_of(steps: Sequence[Step]) -> int:
    """The depth in moves."""
    return depth_of_pairs((step.a, step.b) for step in steps if isinstance(step, Move))


def depth_of_pairs(pairs: Iterable[tuple[int, int]]) -> int:
    """The depth of gates on these pairs of qubits."""
    levels: defaultdict[int, int] = defaultdict(int)
    for a, b in pairs:
        first, second = levels[a], levels[b]
        levels[a] = levels[b] = (first if first > second else second) + 1
    return max(levels.values(), default=0)


def shallower(steps: list[Step]) -> list[Step]:
    """The same operator, with steps that have one letter on a shared qubit passing each other."""
    runs: dict[int, tuple[int, list[int], list[int]]] = {}
    wires, needs = [], []
    for k, step in enumerate(steps):
        is_move = isinstance(step, Move)
        wires.append((step[0], step[2]) if is_move else step[:1])
        before: list[int] = []
        for qubit, letter in zip(wires[-1], step[1::2], strict=False):
            last, previous, run = runs.get(qubit) or (0, [], [])
            if letter != last or len(run) == _MAX_RUN:
                previous, run = run, []
                runs[qubit] = (letter, previous, run)
            before += previous
            run.append(k)
        needs.append(before)
    qubits = Lists.of(wires)
    operations = Operations(
        qubits, np.diff(qubits.starts) - 1, Lists.of(needs).transposed(len(steps))
    )
    order, depth = list_schedule(operations, np.zeros(len(steps)))
    return [steps[k] for k in order.tolist()] if depth < depth_of(steps) else steps

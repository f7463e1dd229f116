"""List scheduling: an order of operations that is shallow, given what must come before what."""

import heapq
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.kernel import kernel
from qiskit_tt_mappers.algebra.strings import Move
from transpiler_passes.steps.frame import Step
from transpiler_passes.steps.objective import depth_of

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
def _entries(lists: Lists, k: int) -> Array:
    return lists.items[lists.starts[k] : lists.starts[k + 1]]


@kernel
def list_schedule(operations: Operations, favour: Array) -> tuple[Array, int]:
    """An order and its depth. Whatever can start does, the most urgent first.

    Urgency is the longest chain of work behind an operation or on its qubits, plus its ``favour``.
    """
    qubits, durations, followers = operations
    count = len(durations)
    width = qubits.items.max() + 1 if len(qubits.items) else 0
    chains = np.zeros(count, np.int64)  # The duration of the longest chain from each operation.
    waiting = np.zeros(count, np.int64)  # How many operations each still waits for.
    load = np.zeros(width, np.int64)  # The work that is left on each qubit.
    for k in range(count - 1, -1, -1):
        for other in _entries(followers, k):
            chains[k] = max(chains[k], chains[other])
            waiting[other] += 1
        chains[k] += durations[k]
        for qubit in _entries(qubits, k):
            load[qubit] += durations[k]

    free_at = np.zeros(width, np.int64)
    earliest = np.zeros(count, np.int64)
    order = np.empty(count, np.int64)
    done = 0
    # An entry is (a guess of the start, −urgency, operation). A guess that is too early is renewed.
    heap = [(-1, 0.0, k) for k in range(count) if not waiting[k]]
    while heap:
        guess, _, k = heapq.heappop(heap)
        start = earliest[k]
        busiest = 0
        total_load = 0
        for qubit in _entries(qubits, k):
            if durations[k]:
                start = max(start, free_at[qubit])
            busiest = max(busiest, load[qubit])
            total_load += load[qubit]
        if start > guess and durations[k]:
            urgency = float(chains[k])
            if busiest >= chains[k]:
                urgency = busiest + _LOAD_SHARE * min(total_load, 2 * busiest)
            heapq.heappush(heap, (start, -urgency - favour[k], k))
            continue
        order[done] = k
        done += 1
        end = start + durations[k]
        for qubit in _entries(qubits, k):
            free_at[qubit] = max(free_at[qubit], end)
            load[qubit] -= durations[k]
        for other in _entries(followers, k):
            earliest[other] = max(earliest[other], end)
            waiting[other] -= 1
            if not waiting[other]:
                heapq.heappush(heap, (-1, 0.0, other))
    return order, free_at.max() if width else 0


def shallower(steps: list[Step]) -> list[Step]:
    """The same operator, with steps that have one letter on a shared qubit passing each other."""
    # A run is a qubit's latest steps with one letter. For each qubit: its letter, the run before
    # it, and the run itself. A step must wait for the whole run before its own.
    runs: dict[int, tuple[int, list[int], list[int]]] = {}
    qubit_lists = []
    waits_for = []
    for k, step in enumerate(steps):
        if isinstance(step, Move):
            qubits = [step.a, step.b]
            letters = [step.sigma, step.tau]
        else:
            qubits = [step.qubit]
            letters = [step.letter]
        earlier: list[int] = []
        for qubit, letter in zip(qubits, letters, strict=True):
            run_letter, previous_run, run = runs.get(qubit) or (0, [], [])
            if letter != run_letter or len(run) == _MAX_RUN:
                previous_run = run
                run = []
                runs[qubit] = (letter, previous_run, run)
            earlier += previous_run
            run.append(k)
        qubit_lists.append(qubits)
        waits_for.append(earlier)
    packed = Lists.of(qubit_lists)
    operations = Operations(
        qubits=packed,
        durations=np.diff(packed.starts) - 1,  # A move takes one layer, and a turn none.
        followers=Lists.of(waits_for).transposed(len(steps)),
    )
    order, depth = list_schedule(operations, np.zeros(len(steps)))
    return [steps[k] for k in order.tolist()] if depth < depth_of(steps) else steps

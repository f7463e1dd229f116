"""List scheduling: an order of operations that is shallow, given what must come before what."""

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.kernel import inner
from qiskit_tt_mappers.algebra.strings import Move
from transpiler_passes.steps.frame import Step
from transpiler_passes.steps.heap import pop, push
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


class _Tallies(NamedTuple):
    """What the scheduler knows so far. All start as zeros."""

    chains: Array
    """For each operation, the duration of the longest chain from it."""
    waiting: Array
    """How many operations it still waits for."""
    earliest: Array
    """When the last of those ends."""
    load: Array
    """For each qubit, the work that is left."""
    free_at: Array
    """When its last operation ends."""


def list_schedule(operations: Operations, favour: Array) -> tuple[Array, int]:
    """An order and its depth. Whatever can start does, the most urgent first.

    Urgency is the longest chain of work behind an operation or on its qubits, plus its ``favour``.
    """
    count = len(operations.durations)
    width = operations.qubits.items.max(initial=0) + 1
    tallies = _Tallies(*np.zeros((3, count), np.int64), *np.zeros((2, width), np.int64))
    order = np.empty(count, np.int64)
    _schedule(operations, favour, tallies, np.empty((count, 3)), order)
    return order, int(tallies.free_at.max())


@inner
def _schedule(
    operations: Operations, favour: Array, tallies: _Tallies, heap: Array, order: Array
) -> None:
    qubits, durations, followers = operations
    chains, waiting, earliest, load, free_at = tallies
    for k in range(len(durations) - 1, -1, -1):
        for at in range(followers.starts[k], followers.starts[k + 1]):
            chains[k] = max(chains[k], chains[followers.items[at]])
            waiting[followers.items[at]] += 1
        chains[k] += durations[k]
        for at in range(qubits.starts[k], qubits.starts[k + 1]):
            load[qubits.items[at]] += durations[k]

    # An entry is (a guess of the start, −urgency, operation). A guess that is too early is renewed.
    size: Any = np.int64(0)  # For the literal 0, Numba would compile ``push`` twice.
    done = 0
    for k in range(len(durations)):
        if not waiting[k]:
            size = push(heap, size, (-1.0, 0.0, np.float64(k)))
    while size:
        guess = heap[0, 0]
        k = int(heap[0, 2])
        size = pop(heap, size)
        start = earliest[k]
        busiest = total_load = 0
        for at in range(qubits.starts[k], qubits.starts[k + 1]):
            if durations[k]:
                start = max(start, free_at[qubits.items[at]])
            busiest = max(busiest, load[qubits.items[at]])
            total_load += load[qubits.items[at]]
        if start > guess and durations[k]:
            urgency = float(chains[k])
            if busiest >= chains[k]:
                urgency = busiest + _LOAD_SHARE * min(total_load, 2 * busiest)
            size = push(heap, size, (np.float64(start), -urgency - favour[k], np.float64(k)))
            continue
        order[done] = k
        done += 1
        end = start + durations[k]
        for at in range(qubits.starts[k], qubits.starts[k + 1]):
            free_at[qubits.items[at]] = max(free_at[qubits.items[at]], end)
            load[qubits.items[at]] -= durations[k]
        for at in range(followers.starts[k], followers.starts[k + 1]):
            other = followers.items[at]
            earliest[other] = max(earliest[other], end)
            waiting[other] -= 1
            if not waiting[other]:
                size = push(heap, size, (-1.0, 0.0, np.float64(other)))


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

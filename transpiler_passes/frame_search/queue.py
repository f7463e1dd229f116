"""The order in which strings enter the beam's window.

All states share it. It is settled one place at a time, by the first state that needs that place:
of the next strings that are free to go, it takes the cheapest in its own frame.
"""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array, popcount
from qiskit_tt_mappers.algebra.kernel import helper, subroutine
from qiskit_tt_mappers.algebra.lanes import LANES, lanes_of, load, truths_of, where, xor_of
from transpiler_passes.frame_search.costs import Costs, cost_of

FrameWords = tuple[Array, int, int, int]
"""Words, where a frame's X words and Z words start, and how many images of X precede those of Z."""


class Queue(NamedTuple):
    """Strings in an order that is final up to ``settled[0]``."""

    x: Array
    z: Array
    groups: Array
    """Strings with the same group may pass each other in any case."""
    order: Array
    """The string at each place."""
    blockers: Array
    """For each string within reach, how many unsettled ones must go before it."""
    settled: Array
    reach: int
    """How many strings compete for a place. With 1, the given order stays."""
    patience: float
    """The cost that a string is charged for each one that it would pass."""
    is_free: bool
    """Whether all strings are of one group."""


@helper
def must_keep_order(queue: Queue, first: int, second: int) -> bool:
    """Whether two strings anticommute and are not of one group."""
    clash = (queue.x[first] & queue.z[second]) ^ (queue.z[first] & queue.x[second])
    return (popcount(clash) & 1 == 1) & (queue.groups[first] != queue.groups[second])


@helper
def pushed(x: np.uint64, z: np.uint64, frame: FrameWords) -> tuple[np.uint64, np.uint64]:
    """A string in a frame."""
    words, first_x, first_z, size = frame
    new_x = new_z = lanes_of(0, np.uint64)
    for k in range(0, size, LANES):
        has_x, has_z = truths_of(x >> np.uint64(k)), truths_of(z >> np.uint64(k))
        new_x = new_x ^ where(has_x, load(words, first_x + k), 0)
        new_z = new_z ^ where(has_x, load(words, first_z + k), 0)
        new_x = new_x ^ where(has_z, load(words, first_x + size + k), 0)
        new_z = new_z ^ where(has_z, load(words, first_z + size + k), 0)
    return np.uint64(xor_of(new_x)), np.uint64(xor_of(new_z))


@subroutine
def settle_next(queue: Queue, frame: FrameWords, costs: Costs) -> None:
    """Chooses the string for the first place that has none."""
    order, place = queue.order, queue.settled[0]
    end = min(len(order), place + queue.reach)
    queue.settled[0] += 1
    if queue.reach == 1:
        return
    if not queue.is_free:
        for entering in range(place + queue.reach - 1 if place else 0, end):
            count = 0
            for earlier in range(place, entering):
                count += must_keep_order(queue, order[earlier], order[entering])
            queue.blockers[order[entering]] = count
    best, lowest = place, np.inf
    for k in range(place, end):
        if queue.patience * (k - place) >= lowest:
            break
        if not queue.blockers[order[k]]:
            x, z = pushed(queue.x[order[k]], queue.z[order[k]], frame)
            price = cost_of(x | z, costs) + queue.patience * (k - place)
            if price < lowest:
                best, lowest = k, price
    chosen = order[best]
    if not queue.is_free:
        for k in range(best + 1, end):
            queue.blockers[order[k]] -= must_keep_order(queue, chosen, order[k])
    for k in range(best, place, -1):
        order[k] = order[k - 1]
    order[place] = chosen

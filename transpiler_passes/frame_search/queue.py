"""The order in which strings enter the beam's window.

All states share it. It is settled one place at a time, by the first state that needs that place:
of the next strings that are free to go, it takes the cheapest in its own frame.
"""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import ONE, ZERO, Array, lowest_bit, popcount
from qiskit_tt_mappers.algebra.kernel import helper, inner
from transpiler_passes.frame_search.costs import Costs, cost_of


class Queue(NamedTuple):
    """Strings in an order that is final up to ``settled[0]``."""

    x: Array
    z: Array
    groups: Array
    """Strings with the same group, if it is not negative, may pass each other in any case."""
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
    group = queue.groups[first]
    return popcount(clash) & 1 == 1 and (group < 0 or group != queue.groups[second])


@inner
def pushed(
    x: np.uint64, z: np.uint64, frame_x: Array, frame_z: Array
) -> tuple[np.uint64, np.uint64]:
    """A string in a frame, whose rows are the images of each X and then of each Z."""
    new_x = new_z = ZERO
    for first_row, rest in ((0, x), (len(frame_x) // 2, z)):
        while rest:
            row = first_row + lowest_bit(rest)
            new_x, new_z, rest = new_x ^ frame_x[row], new_z ^ frame_z[row], rest & (rest - ONE)
    return new_x, new_z


@helper
def settle_next(queue: Queue, frame_x: Array, frame_z: Array, costs: Costs) -> None:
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
            x, z = pushed(queue.x[order[k]], queue.z[order[k]], frame_x, frame_z)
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

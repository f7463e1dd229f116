"""A quick model of the gates that frame search needs for a list of excitations.

An excitation costs its strings, of which there are 1, 2, 4 or 8 as the determinants that can be
reached before it need 0 to 3 controls. It also costs the travel of its modes to one place, which
is short for those that were used lately.
"""

import numpy as np

from qiskit_tt_mappers.algebra.bits import ONE, ZERO, Array, lowest_bit, popcount
from qiskit_tt_mappers.algebra.kernel import kernel
from transpiler_passes.steps.reachable import MAX_DETERMINANTS

# Fitted to the circuits of four molecules on heavy-hex, whose totals they give to about 16%.
_PER_STRING = 0.67
"""The gates for any string."""
_PER_DOUBLE_STRING = 0.09
"""The further gates for a string of a double excitation, for each qubit in use."""
_PER_STEP = 0.0042
"""The gates for a unit of travel, for each independent string and each qubit in use, squared."""
_ODD = (0xAA, 0xCC, 0xF0, 0x66, 0x5A, 0x3C, 0x96)
"""For each sum of three parities, the patterns of the three on which it is odd."""


@kernel
def reached(states: Array, excitation: Array) -> Array:
    """The sorted determinants after an excitation. Empty once the compiler stops following them."""
    if len(states) > MAX_DETERMINANTS:
        return states[:0]
    flip = excitation[0] | excitation[1]
    for side in excitation:
        merged, own, at = np.empty(2 * len(states), np.uint64), 0, 0
        for state in states:
            if state & flip == side:
                while own < len(states) and states[own] < state ^ flip:
                    merged[at] = states[own]
                    own, at = own + 1, at + 1
                if own == len(states) or states[own] != state ^ flip:
                    merged[at] = state ^ flip
                    at += 1
        merged[at : at + len(states) - own] = states[own:]
        states = merged[: at + len(states) - own]
    return states


@kernel
def controls_on(states: Array, excitation: Array) -> int:
    """The fewest of its own parities that tell where an excitation acts."""
    flip = excitation[0] | excitation[1]
    most = popcount(flip) - 1
    if not 0 < len(states) <= MAX_DETERMINANTS:
        return most
    shifts, rest = np.zeros(4, np.uint64), flip
    for k in range(most + 1):
        shifts[k] = lowest_bit(rest)
        rest &= rest - ONE
    if most == 1:
        shifts[2:] = shifts[0]
    seen = ZERO
    for state in states:
        off = state ^ excitation[0]
        first = off >> shifts[0]
        pattern = (first ^ off >> shifts[1]) & ONE
        pattern |= ((first ^ off >> shifts[2]) & ONE) << ONE
        pattern |= ((first ^ off >> shifts[3]) & ONE) << np.uint64(2)
        seen |= ONE << pattern
    idle = np.int64(seen) & 0xFE
    for odd in _ODD:
        if not idle & ~odd:
            return 1 if idle else 0
    return 3 if idle == 0xFE else 2


@kernel
def controls_of(excitations: Array, states: Array) -> Array:
    """The controls of each excitation in turn, from these determinants on."""
    controls = np.empty(len(excitations), np.int64)
    for k in range(len(excitations)):
        controls[k] = controls_on(states, excitations[k])
        states = reached(states, excitations[k])
    return controls


@kernel
def model_cost(flips: Array, controls: Array) -> float:
    """The gates of excitations that flip these modes, and have these numbers of controls."""
    total, used, basis, rank = 0.0, ZERO, np.empty(64, np.uint64), 0
    for k, flip in enumerate(flips):
        rest = flip
        for j in range(rank):
            rest = min(rest, rest ^ basis[j])
        if rest:
            basis[rank] = rest
            rank += 1
        missing, between, back, travel = flip & used, ZERO, k, 0.0
        while missing:
            back -= 1
            if missing & flips[back]:
                travel += popcount(missing & flips[back]) * np.sqrt(popcount(between & ~flip))
                missing &= ~flips[back]
            between |= flips[back]
        used |= flip
        each = _PER_STRING + _PER_DOUBLE_STRING * rank * (popcount(flip) == 4)
        total += each * (1 << controls[k]) + _PER_STEP * (controls[k] + 1) * rank**2 * travel
    return total


def gates_of(excitations: Array, reference: np.uint64) -> float:
    """The modelled gates of a list of excitations."""
    controls = controls_of(excitations, np.array([reference]))
    return model_cost(excitations[:, 0] | excitations[:, 1], controls)


@kernel
def least_insertion_costs(excitations: Array, candidates: Array, reference: np.uint64) -> Array:
    """The gates that each candidate adds at each place, if later ones need no more controls."""
    count, states = len(excitations), np.array([reference])
    flips, controls = np.zeros(count + 1, np.uint64), np.zeros(count + 1, np.int64)
    flips[1:], controls[1:] = (
        excitations[:, 0] | excitations[:, 1],
        controls_of(excitations, states),
    )
    before, result = model_cost(flips[1:], controls[1:]), np.empty((len(candidates), count + 1))
    for place in range(count + 1):
        if place:
            flips[place - 1], controls[place - 1] = flips[place], controls[place]
            states = reached(states, excitations[place - 1])
        for c, candidate in enumerate(candidates):
            flips[place], controls[place] = (
                candidate[0] | candidate[1],
                controls_on(states, candidate),
            )
            result[c, place] = model_cost(flips, controls) - before
    return result

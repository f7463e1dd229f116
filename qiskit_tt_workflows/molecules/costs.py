"""A quick model of the gates that the frame search needs for a list of excitations.

An excitation costs its Pauli strings. There are 1, 2, 4 or 8 of them, as it needs 0 to 3
*controls* to tell apart the determinants that can be reached before it. It also costs the *travel*
of its modes to one place, which is short for those that were used lately. An excitation's *flip*
is the mask of the modes that it changes.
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

# A determinant's *pattern* has three bits. Bit k says whether the excitation's lowest mode and its
# mode k + 1 disagree on how they differ from ``removed``. The excitation acts on pattern 0 alone.
# A set of patterns is a byte, whose bit p stands for pattern p.
_IDLE_PATTERNS = 0b11111110
_ODD_PATTERNS = (0xAA, 0xCC, 0xF0, 0x66, 0x5A, 0x3C, 0x96)
"""For each of the seven sums of a pattern's bits, the patterns on which it is odd."""


@kernel
def reached(states: Array, excitation: Array) -> Array:
    """The sorted determinants after an excitation. Empty once the compiler stops following them."""
    if len(states) > MAX_DETERMINANTS:
        return states[:0]
    flip = excitation[0] | excitation[1]
    for side in excitation:
        # The images of the determinants that hold this side are sorted too, so the lists merge.
        merged = np.empty(2 * len(states), np.uint64)
        copied = 0
        written = 0
        for state in states:
            if state & flip != side:
                continue
            image = state ^ flip
            while copied < len(states) and states[copied] < image:
                merged[written] = states[copied]
                copied += 1
                written += 1
            if copied == len(states) or states[copied] != image:
                merged[written] = image
                written += 1
        total = written + len(states) - copied
        merged[written:total] = states[copied:]
        states = merged[:total]
    return states


@kernel
def controls_on(states: Array, excitation: Array) -> int:
    """The fewest parities of its own modes that tell on which determinants an excitation acts."""
    flip = excitation[0] | excitation[1]
    most = popcount(flip) - 1
    if not 0 < len(states) <= MAX_DETERMINANTS:
        return most
    # A single excitation repeats its lowest mode, which leaves two bits of each pattern 0.
    modes = np.full(4, lowest_bit(flip), np.uint64)
    rest = flip
    for k in range(most + 1):
        modes[k] = lowest_bit(rest)
        rest &= rest - ONE
    seen = ZERO
    for state in states:
        difference = state ^ excitation[0]
        first = difference >> modes[0]
        pattern = (first ^ difference >> modes[1]) & ONE
        pattern |= ((first ^ difference >> modes[2]) & ONE) << ONE
        pattern |= ((first ^ difference >> modes[3]) & ONE) << np.uint64(2)
        seen |= ONE << pattern
    idle = np.int64(seen) & _IDLE_PATTERNS
    if not idle:
        return 0
    for odd in _ODD_PATTERNS:
        if not idle & ~odd:
            return 1
    return 3 if idle == _IDLE_PATTERNS else 2


@kernel
def controls_of(excitations: Array, states: Array) -> Array:
    """The controls of each excitation in turn, from these determinants on."""
    controls = np.empty(len(excitations), np.int64)
    for k in range(len(excitations)):
        controls[k] = controls_on(states, excitations[k])
        states = reached(states, excitations[k])
    return controls


@kernel
def _travel(flips: Array, k: int, used: np.uint64) -> float:
    """For each mode of flip k, the root of the number of other modes used since it last was."""
    missing = flips[k] & used
    between = ZERO
    travel = 0.0
    back = k
    while missing:
        back -= 1
        found = missing & flips[back]
        if found:
            travel += popcount(found) * np.sqrt(popcount(between & ~flips[k]))
            missing ^= found
        between |= flips[back]
    return travel


@kernel
def model_cost(flips: Array, controls: Array) -> float:
    """The gates of excitations that flip these modes, and have these numbers of controls."""
    total = 0.0
    used = ZERO
    basis = np.empty(64, np.uint64)
    qubits = 0  # The circuit needs one for each flip that is not a sum of earlier ones.
    for k, flip in enumerate(flips):
        rest = flip
        for j in range(qubits):
            rest = min(rest, rest ^ basis[j])
        if rest:
            basis[qubits] = rest
            qubits += 1
        per_string = _PER_STRING
        if popcount(flip) == 4:
            per_string += _PER_DOUBLE_STRING * qubits
        moving = _PER_STEP * (controls[k] + 1) * qubits**2 * _travel(flips, k, used)
        total += per_string * (1 << controls[k]) + moving
        used |= flip
    return total


def gates_of(excitations: Array, reference: np.uint64) -> float:
    """The modelled gates of a list of excitations."""
    controls = controls_of(excitations, np.array([reference]))
    return model_cost(excitations[:, 0] | excitations[:, 1], controls)


@kernel
def least_insertion_costs(excitations: Array, candidates: Array, reference: np.uint64) -> Array:
    """The gates that each candidate adds at each place, of shape (candidates, places).

    It is a lower bound, since a candidate may also give later excitations more controls.
    """
    places = len(excitations) + 1
    states = np.array([reference])
    # The lists have one free slot, which moves along them and holds each candidate in turn.
    flips = np.zeros(places, np.uint64)
    controls = np.zeros(places, np.int64)
    flips[1:] = excitations[:, 0] | excitations[:, 1]
    controls[1:] = controls_of(excitations, states)
    without = model_cost(flips[1:], controls[1:])
    costs = np.empty((len(candidates), places))
    for place in range(places):
        if place:
            flips[place - 1] = flips[place]
            controls[place - 1] = controls[place]
            states = reached(states, excitations[place - 1])
        for k, candidate in enumerate(candidates):
            flips[place] = candidate[0] | candidate[1]
            controls[place] = controls_on(states, candidate)
            costs[k, place] = model_cost(flips, controls) - without
    return costs

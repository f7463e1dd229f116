"""Cancelling and merging moves on one pair of qubits, across the steps that commute with them."""

from collections import defaultdict
from collections.abc import Sequence

from qiskit_tt_mappers.algebra.strings import Move, PauliString
from transpiler_passes.steps.frame import Step, Turn

_REACH = 24
"""Steps on a qubit that a move looks back over. It bounds the time; few partners lie further."""


def simplify(steps: Sequence[Step]) -> tuple[list[Step], int]:
    """Steps with no more moves, and the global phase that they lack, in units of π/4.

    C(σ, τ)·C(σ, τ) = 1, and C(σ, τ′)·C(σ, τ) is C(σ, τ″) and a quarter turn about σ.
    """
    slots: list[Step | None] = []
    # For each qubit, the slots that touch it and the letter that they commute with there.
    wires: dict[int, list[tuple[int, int]]] = defaultdict(list)
    phase = 0
    for step in steps:
        if isinstance(step, Turn):
            wires[step.qubit].append((len(slots), step.letter))
            slots.append(step)
            continue
        for a, sigma, b, tau in (step, (step.b, step.tau, step.a, step.sigma)):
            if (found := _partner(wires[a], sigma, wires[b], tau)) is not None:
                phase += _merge(slots, wires, Move(a, sigma, b, tau), *found)
                break
        else:
            wires[step.a].append((len(slots), step.sigma))
            wires[step.b].append((len(slots), step.tau))
            slots.append(step)
    return [step for step in slots if step is not None], phase % 8


def _partner(
    first: list[tuple[int, int]], sigma: int, second: list[tuple[int, int]], tau: int
) -> tuple[int, int] | None:
    """Where on each wire the latest move on this pair is, if it has σ and can be reached."""
    reachable = {}
    for place in range(len(first) - 1, max(-1, len(first) - _REACH), -1):
        if first[place][1] != sigma:
            break
        reachable[first[place][0]] = place
    for place in range(len(second) - 1, max(-1, len(second) - _REACH), -1):
        if second[place][0] in reachable:
            return reachable[second[place][0]], place
        if second[place][1] != tau:
            break
    return None


def _merge(
    slots: list[Step | None], wires: dict[int, list[tuple[int, int]]], move: Move, i: int, j: int
) -> int:
    a, sigma, b, tau = move
    slot, earlier = wires[b][j]
    if earlier == tau:
        slots[slot] = None
        del wires[a][i], wires[b][j]
        return 0
    sign = 2 - PauliString.single(0, tau).times(PauliString.single(0, earlier)).label_phase
    slots[slot] = Move(a, sigma, b, tau ^ earlier)
    wires[b][j] = (slot, tau ^ earlier)
    wires[a].append((len(slots), sigma))
    slots.append(Turn(a, sigma, sign))
    return sign

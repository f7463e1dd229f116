"""Cancelling and merging moves on one pair of qubits, across the steps that commute with them."""

from collections import defaultdict
from collections.abc import Sequence

from qiskit_tt_mappers.algebra.strings import Move, PauliString
from transpiler_passes.steps.frame import Step, Turn

_REACH = 24
"""Steps on a qubit that a move looks back over. It bounds the time; few partners lie further."""

Wire = list[tuple[int, int]]
"""The steps on one qubit, in order: the slot of each, and the letter that it commutes with."""


def simplify(steps: Sequence[Step]) -> tuple[list[Step], int]:
    """Steps with no more moves than these, and the global phase that they lack, in units of π/4.

    C(σ, τ)·C(σ, τ) = 1, and C(σ, τ′)·C(σ, τ) is C(σ, τ″) and a quarter turn about σ.
    """
    slots: list[Step | None] = []  # A move that cancels leaves None.
    wires: dict[int, Wire] = defaultdict(list)
    phase = 0
    for step in steps:
        if isinstance(step, Turn):
            wires[step.qubit].append((len(slots), step.letter))
            slots.append(step)
            continue
        # A move is symmetric, so the letter that it shares with its partner may be on either qubit.
        for a, sigma, b, tau in (step, (step.b, step.tau, step.a, step.sigma)):
            places = _partner(wires[a], sigma, wires[b], tau)
            if places is not None:
                phase += _merge(slots, wires, Move(a, sigma, b, tau), places)
                break
        else:
            wires[step.a].append((len(slots), step.sigma))
            wires[step.b].append((len(slots), step.tau))
            slots.append(step)
    return [step for step in slots if step is not None], phase % 8


def _partner(first: Wire, sigma: int, second: Wire, tau: int) -> tuple[int, int] | None:
    """The places on both wires of an earlier move on this pair that has σ, and can be reached.

    The new move passes any step that has its own letter on their shared qubit.
    """
    place_on_first = {}
    for place in range(len(first) - 1, max(-1, len(first) - _REACH), -1):
        slot, letter = first[place]
        if letter != sigma:
            break
        place_on_first[slot] = place
    for place in range(len(second) - 1, max(-1, len(second) - _REACH), -1):
        slot, letter = second[place]
        if slot in place_on_first:
            return place_on_first[slot], place
        if letter != tau:
            break
    return None


def _merge(
    slots: list[Step | None], wires: dict[int, Wire], move: Move, places: tuple[int, int]
) -> int:
    """Merges the move into its partner at these places. Returns the phase that is left over."""
    a, sigma, b, tau = move
    place_on_a, place_on_b = places
    slot, earlier_tau = wires[b][place_on_b]
    if earlier_tau == tau:
        slots[slot] = None
        del wires[a][place_on_a]
        del wires[b][place_on_b]
        return 0
    # τ·τ′ = ±i·τ″, and controlled on σ that factor is a quarter turn.
    product = PauliString.single(0, tau).times(PauliString.single(0, earlier_tau))
    sign = 1 if product.label_phase == 1 else -1
    new_tau = tau ^ earlier_tau
    slots[slot] = Move(a, sigma, b, new_tau)
    wires[b][place_on_b] = (slot, new_tau)
    wires[a].append((len(slots), sigma))
    slots.append(Turn(a, sigma, sign))
    return sign

"""How long a simulation takes by each method, and what is too large to try.

The seconds are a model of one core of a server. They never read the clock, so that one seed picks
the same method and gives the same shots on every machine.
"""

import importlib.util
import math
from collections.abc import Sequence
from typing import NamedTuple

from qiskit_tt_workflows.estimation.waiting import in_words

MAX_SECONDS = 3600.0
"""A simulation that is forecast to take longer is refused, unless the caller allows more."""
MAX_DENSITY_QUBITS = 12
"""A density matrix of 12 qubits has 134 MB."""
MAX_VECTOR_QUBITS = 26
"""A state vector of 26 qubits has 1 GB."""
MOST_SHOTS_PER_HISTORY = 16
"""The most that the command draws from one history. More gain little, since the scatter between
histories then outweighs that of the shots."""

_ALWAYS_DENSITY_QUBITS = 8
"""Up to this size Aer is not considered: it could not save the time that it takes to import."""
_FUSING_SECONDS = 5e-4
"""For multiplying the gates of one block."""
_DENSITY_SECONDS = 3e-9
"""For one block and one of the 4^n numbers of a density matrix."""
_VECTOR_SECONDS = 1.5e-8
"""For one block, one history and one of the 2^n amplitudes."""
_BOND_SECONDS = 3e-8
"""For one block and one history on a matrix product state, times the cube of the bond dimension."""
_BOND_OVERHEAD_SECONDS = 5e-5
"""For the same at any bond dimension."""
_HANDOVER_SECONDS = 4e-4
"""For handing one block of one circuit to Aer."""
_LARGEST_BOND_BITS = 40
"""A larger bond dimension is as hopeless, and its cube would overflow."""

_GATES_A_BLOCK = 2.0
"""Before there is a circuit: the two-qubit gates that are fused into a block."""
_MEAN_FOLD = 1.8
"""Likewise: how much folding lengthens the circuits of a quench, on average."""
_LEAST_USEFUL_SHOTS = 1000
"""Fewer shots than this for each time are not offered as a remedy."""
_TYPICAL_BODIES = 90
"""Likewise: how many twirls of the real state and its twins ``estimate`` runs for each time."""


class SimulationMethod(NamedTuple):
    """A way to simulate a part.

    Attributes:
        seconds: Its forecast.
        name: ``"density_matrix"``, ``"statevector"`` or ``"matrix_product_state"``.
        shots_per_history: On a state vector, how many shots share one history of the noise.
    """

    seconds: float
    name: str
    shots_per_history: int = 1


def quickest_method(
    num_qubits: int,
    pairs: Sequence[tuple[int, int]],
    *,
    bodies: int,
    rows: int,
    histories: int,
    shots_per_history: int = 1,
) -> SimulationMethod:
    """The method with the least forecast for one connected part.

    Args:
        num_qubits: In the part.
        pairs: For each block, the places of its two qubits in the part's order.
        bodies: How many density matrices it would take.
        rows: How many circuits there are.
        histories: How many runs Aer would take: the shots, or one a circuit if there is no noise.
        shots_per_history: As for ``NoisySampler``.
    """
    if num_qubits <= _ALWAYS_DENSITY_QUBITS:
        return _density_method(num_qubits, len(pairs), bodies)
    handover = _HANDOVER_SECONDS * len(pairs) * rows
    seconds = handover + histories * _bond_seconds(num_qubits, pairs)
    methods = [SimulationMethod(seconds, "matrix_product_state")]
    if num_qubits <= MAX_VECTOR_QUBITS:
        runs = max(rows, histories / shots_per_history)
        seconds = handover + runs * len(pairs) * _VECTOR_SECONDS * 2**num_qubits
        methods.append(SimulationMethod(seconds, "statevector", shots_per_history))
    if num_qubits <= MAX_DENSITY_QUBITS:
        methods.append(_density_method(num_qubits, len(pairs), bodies))
    if importlib.util.find_spec("qiskit_aer") is None:
        return methods[-1]
    return min(methods)


def _density_method(num_qubits: int, blocks: int, bodies: int) -> SimulationMethod:
    seconds = blocks * (_FUSING_SECONDS + bodies * _DENSITY_SECONDS * 4**num_qubits)
    return SimulationMethod(seconds, "density_matrix")


def _bond_seconds(num_qubits: int, pairs: Sequence[tuple[int, int]]) -> float:
    """One history on a matrix product state, if each block doubles the bonds that it crosses."""
    bond_bits = [0] * (num_qubits + 1)  # Entry k is for the bond before qubit k.
    seconds = 0.0
    for pair in pairs:
        for bond in range(min(pair) + 1, max(pair) + 1):
            neighbours = min(bond_bits[bond - 1], bond_bits[bond + 1])
            bond_bits[bond] = min(bond_bits[bond] + 2, neighbours + 1, _LARGEST_BOND_BITS)
            seconds += _BOND_OVERHEAD_SECONDS + _BOND_SECONDS * 8.0 ** bond_bits[bond]
    return seconds


def rehearsal_seconds(
    num_qubits: int, two_qubit_gates: Sequence[float], shots: int, *, folded: bool = True
) -> float:
    """A rough forecast for the command's quickest simulation, before there is a circuit.

    It takes the gates to lie in layers on a line. ``check_rehearsal`` describes the arguments.
    """
    seconds = 0.0
    bonds = [*range(0, num_qubits - 1, 2), *range(1, num_qubits - 1, 2)]
    for gates in two_qubit_gates:
        blocks = math.ceil(gates / _GATES_A_BLOCK * (_MEAN_FOLD if folded else 1)) if bonds else 0
        pairs = [(bonds[k % len(bonds)], bonds[k % len(bonds)] + 1) for k in range(blocks)]
        method = quickest_method(
            num_qubits,
            pairs,
            bodies=_TYPICAL_BODIES,
            rows=_TYPICAL_BODIES,
            histories=shots // len(two_qubit_gates),
            shots_per_history=MOST_SHOTS_PER_HISTORY,
        )
        seconds += method.seconds
    return seconds


def check_rehearsal(
    num_qubits: int,
    *,
    two_qubit_gates: Sequence[float],
    shots: int,
    unit: tuple[str, int] = ("qubits", 1),
    folded: bool = True,
) -> None:
    """Refuses, before any compilation, an estimate that would take too long to simulate.

    Args:
        num_qubits: How many the circuit will connect.
        two_qubit_gates: A guess for each time of the series.
        shots: In all.
        unit: The word for what the user chooses, such as ``"sites"``, and the qubits in each.
        folded: Whether the circuits will be folded, as those of a quench are.

    Raises:
        ValueError: The forecast is over ``MAX_SECONDS``. It names a size, and shots, that would do.
    """
    seconds = rehearsal_seconds(num_qubits, two_qubit_gates, shots, folded=folded)
    if seconds <= MAX_SECONDS:
        return
    word, qubits_each = unit
    size = 1
    while (size + 1) * qubits_each < num_qubits:
        smaller = (size + 1) * qubits_each
        gates = [count * smaller / num_qubits for count in two_qubit_gates]
        if rehearsal_seconds(smaller, gates, shots, folded=folded) > MAX_SECONDS:
            break
        size += 1
    remedy = f"{size} {word}"
    fewer = fewer_shots(shots, seconds)
    if fewer >= _LEAST_USEFUL_SHOTS * len(two_qubit_gates) and (
        rehearsal_seconds(num_qubits, two_qubit_gates, fewer, folded=folded) <= MAX_SECONDS
    ):
        remedy += f", or {fewer:,} shots,"
    raise ValueError(
        f"simulating {shots:,} noisy shots on {num_qubits} connected qubits would take "
        f"{in_words(seconds)}, and the limit is {in_words(MAX_SECONDS)}. {remedy} would work. "
        "A dry run or a real device has no such limit."
    )


def fewer_shots(shots: int, seconds: float) -> int:
    """A round number of shots that takes half the limit, if the time goes with the shots."""
    most = max(1, int(shots * MAX_SECONDS / (2 * seconds)))
    power = 10 ** (len(str(most)) - 1)
    return most // power * power


def refusal(num_qubits: int, shots: int, seconds: float, limit: float = MAX_SECONDS) -> str:
    """Why circuits that already exist are not simulated, and what would be."""
    remedy = "Up to 10 qubits, shots cost nearly nothing"
    fewer = fewer_shots(shots, seconds * MAX_SECONDS / limit)
    if num_qubits > MAX_DENSITY_QUBITS and fewer >= _LEAST_USEFUL_SHOTS:
        remedy = f"{fewer:,} shots would work, and up to 10 qubits, shots cost nearly nothing"
    return (
        f"simulating {shots:,} noisy shots on {num_qubits} qubits would take {in_words(seconds)}, "
        f"and the limit is {in_words(limit)}. {remedy}. A real device has no such limit."
    )

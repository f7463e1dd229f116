"""When qubits idle, and dynamical decoupling to protect them while they do."""

from collections.abc import Sequence

from qiskit.transpiler import Target

from qiskit_tt_workflows.estimation.circuits.gates import Rows

LEAST_IDLE_SECONDS = 400e-9
"""A shorter wait is not decoupled. At this length, a detuning of 20 kHz does about as much harm
as the two X gates of a Heron that would undo it."""


def duration_of(target: Target, name: str, qubits: tuple[int, ...]) -> float:
    """A gate's seconds, or 0 if the device reports none."""
    if name not in target.operation_names:
        return 0.0
    return getattr(target[name].get(qubits), "duration", None) or 0.0


def waits_before(qubits: Sequence[Sequence[int]], durations: Sequence[float]) -> list[list[float]]:
    """How long each qubit of each gate has idled since its last gate.

    Gates run as late as possible, as IBM schedules them, so no qubit idles before its first gate.

    Args:
        qubits: Those of each gate, in the circuit's order.
        durations: Of each gate.
    """
    waits = [[0.0] * len(own) for own in qubits]
    # For each qubit, going backwards: how long before the end its next gate starts, and its place.
    next_start: dict[int, float] = {}
    next_place: dict[int, tuple[int, int]] = {}
    for index in reversed(range(len(qubits))):
        end = max(next_start.get(qubit, 0.0) for qubit in qubits[index])
        for position, qubit in enumerate(qubits[index]):
            if qubit in next_place:
                later, later_position = next_place[qubit]
                waits[later][later_position] = end - next_start[qubit]
            next_start[qubit] = end + durations[index]
            next_place[qubit] = (index, position)
    return waits


def row_durations(rows: Rows, target: Target) -> list[float]:
    """The seconds of each gate and delay."""
    known: dict[tuple[str, tuple[int, ...]], float] = {}
    durations = []
    for name, qubits, entries in rows:
        key = (name, tuple(qubits))
        if key not in known:
            known[key] = duration_of(target, *key)
        durations.append(entries[0] * (target.dt or 0.0) if name == "delay" else known[key])
    return durations


def circuit_seconds(rows: Rows, target: Target) -> float:
    """The length of the gates on a device. It is 0 if the device reports no durations."""
    busy_until: dict[int, float] = {}
    for (_, qubits, _), duration in zip(rows, row_durations(rows, target), strict=True):
        end = max(busy_until.get(qubit, 0.0) for qubit in qubits) + duration
        busy_until.update(dict.fromkeys(qubits, end))
    return max(busy_until.values(), default=0.0)


def decoupled(rows: Rows, target: Target) -> Rows:
    """The gates, with each long wait filled by: a quarter of it, X, half of it, X, a quarter.

    The phase that a qubit gathers between the X gates cancels what it gathers outside them. The
    circuit takes no longer. A device that lacks ``x``, ``delay`` or durations gets no decoupling.
    """
    if not target.dt or not {"x", "delay"} <= set(target.operation_names):
        return rows
    waits = waits_before([qubits for _, qubits, _ in rows], row_durations(rows, target))
    result = []
    for row, own_waits in zip(rows, waits, strict=True):
        for qubit, wait in zip(row[1], own_waits, strict=True):
            if wait >= LEAST_IDLE_SECONDS:
                result += _echo(target, qubit, wait)
        result.append(row)
    return result


def _echo(target: Target, qubit: int, wait: float) -> Rows:
    """The sequence that fills one wait, or none if two X gates do not fit in it."""
    if not target.instruction_supported("x", (qubit,)):
        return []
    free = round((wait - 2 * duration_of(target, "x", (qubit,))) / target.dt)
    grid = max(target.granularity, target.pulse_alignment)
    quarter = free // (4 * grid) * grid
    if quarter < max(1, target.min_length):
        return []
    flip = ["x", [qubit], []]
    short = ["delay", [qubit], [quarter]]
    return [short, flip, ["delay", [qubit], [2 * quarter]], flip, short]

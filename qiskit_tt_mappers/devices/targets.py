"""Any device as a Qiskit ``Target`` that holds only what works."""

import math
import warnings
from statistics import median
from typing import TypeAlias

from qiskit.circuit import ForLoopOp, IfElseOp, SwitchCaseOp, WhileLoopOp
from qiskit.providers import BackendV2
from qiskit.transpiler import CouplingMap, InstructionProperties, Target

Device: TypeAlias = BackendV2 | Target | CouplingMap

_IBM_RZZ_BOUNDS: list[tuple[float, float] | None] = [(0.0, math.pi / 2)]


def bare_target(coupling: CouplingMap, gate: str = "cx", name: str | None = None) -> Target:
    """An error-free target with rz, sx, x and one two-qubit gate."""
    if not coupling.size():
        raise ValueError("the coupling map has no qubits.")
    gates = ["rz", "sx", "x", "measure", "reset", "delay"]
    if len(coupling.get_edges()):
        target = Target.from_configuration([gate, *gates], coupling.size(), coupling)
    else:
        target = Target.from_configuration(gates, coupling.size())
    flow = {"if_else": IfElseOp, "for_loop": ForLoopOp, "while_loop": WhileLoopOp}
    for title, operation in (flow | {"switch_case": SwitchCaseOp}).items():
        target.add_instruction(operation, name=title)
    target.description = name
    return target


def as_target(device: Device) -> Target:
    """The device's target. A bare coupling map means the basis cx, rz, sx, x."""
    if isinstance(device, CouplingMap):
        return bare_target(device)
    if isinstance(device, BackendV2):
        return device.target
    if isinstance(device, Target):
        return device
    raise TypeError(
        f"a device is a BackendV2, a Target or a CouplingMap, not {type(device).__name__}. "
        "qiskit_tt_mappers.get_device looks one up by name."
    )


def device_name(device: Device) -> str:
    """What messages call the device."""
    if isinstance(device, BackendV2):
        return device.name
    return device.description or "the device"


def reported_error(properties: InstructionProperties | None) -> float | None:
    """An instruction's error rate, or None if the device reports none."""
    if properties is None or properties.error is None or math.isnan(properties.error):
        return None
    return float(properties.error)


def error_of(properties: InstructionProperties | None) -> float:
    """A reported error rate, or 0. To rank couplers or qubits, use ``DeviceGraph``'s errors."""
    return reported_error(properties) or 0.0


def idle_errors(target: Target) -> tuple[float, ...]:
    """Each qubit's infidelity over the median two-qubit gate's duration; none if not reported."""
    durations = [
        properties.duration
        for name in target.operation_names
        for qubits, properties in target[name].items()
        if qubits is not None and len(qubits) == 2 and properties and properties.duration
    ]
    times = [(qubit.t1, qubit.t2) if qubit else (0, 0) for qubit in target.qubit_properties or ()]
    rates = [1 / (6 * t1) + 1 / (3 * t2) if t1 and t2 else None for t1, t2 in times]
    if not durations or not any(rates):
        return ()
    wait, typical = median(durations), median(filter(None, rates))
    return tuple(min(1.0, wait * (rate or typical)) for rate in rates)


def working_target(device: Device) -> Target:
    """The target without its dead couplers: those with error 1, or on a qubit whose gates have it.

    If no coupler is left, it warns and keeps them all.
    """
    target = as_target(device)
    entries = [
        (name, qubits, error_of(properties))
        for name in target.operation_names
        for qubits, properties in target[name].items()
        if qubits is not None
    ]
    broken = {qubits[0] for _, qubits, error in entries if len(qubits) == 1 and error >= 1}
    couplers = [entry for entry in entries if len(entry[1]) == 2]
    dead = {(name, pair) for name, pair, error in couplers if error >= 1 or broken & set(pair)}
    if not dead:
        return target
    if len(dead) == len(couplers):
        warnings.warn(
            f"every coupler of {device_name(device)} is reported dead; using its bare graph.",
            stacklevel=2,
        )
        dead = set()
    timing = vars(target.timing_constraints())
    copy = Target(device_name(device), target.num_qubits, target.dt, **timing)
    copy.qubit_properties = target.qubit_properties
    copy.concurrent_measurements = target.concurrent_measurements
    for name in target.operation_names:
        operation = target.operation_from_name(name)
        if isinstance(operation, type):
            copy.add_instruction(operation, name=name)
            continue
        kept = {
            qubits: None if error_of(properties) >= 1 else properties
            for qubits, properties in target[name].items()
            if (name, qubits) not in dead
        }
        if kept:
            copy.add_instruction(operation, kept, name=name, angle_bounds=_bounds(target, name))
    return copy


def _bounds(target: Target, name: str) -> list[tuple[float, float] | None] | None:
    """A gate's angle bounds. Qiskit can test an angle, but shows the bounds only in its state."""
    if not target.gate_has_angle_bounds(name):
        return None
    try:
        bounds = target.__getstate__()["base"]["gate_map"][name]["angle_bounds"]
    except (KeyError, TypeError):  # The state is private to Qiskit, and may change.
        return _IBM_RZZ_BOUNDS if name == "rzz" else None
    return [None if bound is None else (bound[0], bound[1]) for bound in bounds]

"""Amplifying a circuit's noise, by running it backwards and forwards again.

Every gate and every idle stretch recurs, so one-qubit errors and decay are amplified along with the
two-qubit errors. See "Digital zero noise extrapolation for quantum error mitigation",
arXiv:2005.10921.
"""

import math
from collections.abc import Iterator

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_workflows.estimation.circuits.gates import NativeGate

_SELF_INVERSE = {"id", "x", "y", "z", "h", "cx", "cy", "cz", "ecr", "swap", "delay"}
_ROTATIONS = {"rx", "ry", "rz", "p", "rxx", "ryy", "rzz", "rzx", "cp", "crx", "cry", "crz"}
"""Gates that are undone by the opposite angle."""
FOLDED_GATES = frozenset({"sx", "u", *_SELF_INVERSE, *_ROTATIONS})
"""The gates whose inverse is a gate of the same kind, so that a device has it too."""


def folded(gates: list[NativeGate], fold: int, half: int, num_states: int) -> list[NativeGate]:
    """The same unitary U, with its noise there ``fold`` times.

    An odd fold is U (U† U)…. The fold 2 triples only half of the circuit: either its first and last
    quarters, or its middle. Only the mean over both halves has every error exactly twice.

    Args:
        gates: Of the kinds in ``FOLDED_GATES``, unless ``fold`` is 1.
        fold: An odd number, 2, or 0 for no gate at all.
        half: For the fold 2: 0 triples the outer quarters, and 1 the middle.
        num_states: The length of each array of angles.
    """
    if fold == 0:
        return []
    if fold % 2:
        return _repeated(gates, fold, num_states)
    folds = (1, 3, 1) if half else (3, 1, 3)
    stretches = zip(_start_middle_end(gates), folds, strict=True)
    return [gate for own, count in stretches for gate in _repeated(own, count, num_states)]


def _repeated(gates: list[NativeGate], fold: int, num_states: int) -> list[NativeGate]:
    if fold == 1:
        return gates
    half_turn = np.full(num_states, math.pi)
    backwards = [part for gate in reversed(gates) for part in _inverse(gate, half_turn)]
    return gates + (backwards + gates) * (fold // 2)


def _start_middle_end(gates: list[NativeGate]) -> list[list[NativeGate]]:
    """The first quarter, the middle half and the last quarter, by layers of two-qubit gates."""
    layer_of: dict[int, int] = {}
    layers = []
    for gate in gates:
        layer = max(layer_of.get(qubit, 0) for qubit in gate.qubits)
        if len(gate.qubits) == 2:
            layer += 1
            layer_of.update(dict.fromkeys(gate.qubits, layer))
        layers.append(layer)
    depth = max(layers, default=0)
    places = np.searchsorted([depth / 4, 3 * depth / 4], layers).tolist()
    stretches: list[list[NativeGate]] = [[], [], []]
    for gate, place in zip(gates, places, strict=True):
        stretches[place].append(gate)
    return stretches


def _inverse(gate: NativeGate, half_turn: Array) -> Iterator[NativeGate]:
    """The inverse up to a phase, by one gate of the same kind and so with the same noise."""
    if gate.name == "sx":
        flip = NativeGate("rz", gate.qubits, (half_turn,))
        yield from (flip, gate, flip)
    elif gate.name == "u":
        theta, phi, lam = gate.angles
        yield NativeGate("u", gate.qubits, (-theta, -lam, -phi))
    elif gate.name in _ROTATIONS:
        yield NativeGate(gate.name, gate.qubits, (-gate.angles[0],))
    else:
        yield gate

"""Finding the places where Qiskit's optimising passes round a circuit, at any width.

Each of those passes is exact but for one approximation, which acts on one gate or on one pair of
qubits. So the circuit that a pass is given shows whether it rounds.
"""

import math
from collections.abc import Callable, Iterator
from itertools import accumulate
from typing import Any

import numpy as np
from qiskit.circuit import ParameterExpression, Qubit
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit, DAGOpNode
from qiskit.synthesis import TwoQubitWeylDecomposition
from scipy.linalg import expm

from qiskit_tt_mappers.algebra.bits import Array

_NOISE = 1e-11
"""An error of an angle or a matrix entry up to this size is that of floating point."""
_DROPPED_ANGLE = 4 * math.pi * 1e-5
"""Qiskit rounds a sum of commuting rotations that is this near to a special angle."""
_SPECIAL_STEPS = {"Z": math.tau, "X": math.pi / 2}
"""The special angles of each axis are the multiples of this."""
_SAME_FIDELITY = 1e-7
"""Two-qubit gates whose angles differ by less have the fidelity 1 in floating point."""
_DROPPED_INFIDELITY = 1e-12
"""Qiskit drops a gate that is this near to the identity."""
_Z_ANGLES = {
    "z": math.pi,
    "s": math.pi / 2,
    "sdg": -math.pi / 2,
    "t": math.pi / 4,
    "tdg": -math.pi / 4,
}
_X_ANGLES = {"x": math.pi, "sx": math.pi / 2, "sxdg": -math.pi / 2}
_ROTATION_AXES = {"rz": "Z", "p": "Z", "u1": "Z", "rx": "X"}
_COMMUTING_AXES = {
    "cx": "ZX",
    "cy": "Z-",
    "cz": "ZZ",
    "cp": "ZZ",
    "crz": "ZZ",
    "rzz": "ZZ",
    "rxx": "XX",
    "rzx": "ZX",
    "ecr": "-X",
}
"""For each qubit of a gate, the axis of the rotations that pass it."""
_PAULIS = (np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1]))
_PAIR_AXES = np.array([np.kron(pauli, pauli) for pauli in _PAULIS])
_EXCHANGE = [0, 2, 1, 3]
"""The basis states of two qubits, in the order that they have when the qubits are exchanged."""


class RoundingWatch:
    """A pass manager's callback that keeps the circuit before each pass that may round."""

    def __init__(self) -> None:
        self._latest: DAGCircuit | None = None
        self._inputs: list[tuple[Callable[[DAGCircuit], bool], DAGCircuit]] = []

    def __call__(self, *, pass_: Any, dag: DAGCircuit, **_: Any) -> None:
        check = _CHECKS.get(type(pass_).__name__)
        if check is not None and self._latest is not None:
            self._inputs.append((check, self._latest))
        if self._latest is None or pass_.is_transformation_pass:
            self._latest = dag.copy_empty_like()
            self._latest.compose(dag)

    def saw_rounding(self) -> bool:
        """Whether some pass was given something that it rounds."""
        return any(check(part) for check, dag in self._inputs for part in _with_blocks(dag))


def _with_blocks(dag: DAGCircuit) -> Iterator[DAGCircuit]:
    """The circuit, and the blocks of its control flow."""
    yield dag
    for node in dag.control_flow_op_nodes():
        for block in node.op.blocks:
            yield from _with_blocks(circuit_to_dag(block, copy_operations=False))


def _has_nearly_idle_gate(dag: DAGCircuit) -> bool:
    """Whether a gate is near enough to the identity to be dropped, and is not the identity."""
    for node in dag.op_nodes(include_directives=False):
        if node.is_control_flow():
            continue
        if node.name == "PauliEvolution" or not node.params or node.is_parameterized():
            continue
        if len(node.qargs) > 2 and not node.is_standard_gate():
            continue
        matrix = node.matrix
        if matrix is None:
            continue
        mean = np.trace(matrix) / len(matrix)
        is_dropped = 1 - abs(mean) < _DROPPED_INFIDELITY
        if is_dropped and np.abs(matrix - mean * np.eye(len(matrix))).max() > _NOISE:
            return True
    return False


def _has_nearly_cancelling_angles(dag: DAGCircuit) -> bool:
    """Whether commuting rotations on a qubit add up to an angle that is rounded.

    A nearly idle gate counts too, since Qiskit lets any gate pass it.
    """
    runs: dict[Qubit, tuple[str, list[float]]] = {}
    for node in dag.topological_op_nodes():
        axes, angle = _axes_and_angle(node)
        for qubit, axis in zip(node.qargs, axes, strict=True):
            if qubit in runs and runs[qubit][0] != axis and _is_rounded_sum(*runs.pop(qubit)):
                return True
            if angle is not None:
                runs.setdefault(qubit, (axis, []))[1].append(angle)
    return any(_is_rounded_sum(*run) for run in runs.values()) or _has_nearly_idle_gate(dag)


def _is_rounded_sum(axis: str, angles: list[float]) -> bool:
    """Qiskit may cut the run at any gate, so every stretch of two or more angles counts."""
    for first in range(len(angles)):
        sums = list(accumulate(angles[first:]))[1:]
        offsets = (abs(math.remainder(total, _SPECIAL_STEPS[axis])) for total in sums)
        if any(_NOISE < offset < _DROPPED_ANGLE for offset in offsets):
            return True
    return False


def _axes_and_angle(node: DAGOpNode) -> tuple[str, float | None]:
    """The axis that a gate commutes with on each qubit, and its angle if it rotates one."""
    name = node.name
    if name in _ROTATION_AXES and not isinstance(node.params[0], ParameterExpression):
        return _ROTATION_AXES[name], node.params[0]
    if name in _Z_ANGLES:
        return "Z", _Z_ANGLES[name]
    if name in _X_ANGLES:
        return "X", _X_ANGLES[name]
    return _ROTATION_AXES.get(name) or _COMMUTING_AXES.get(name, "-" * len(node.qargs)), None


def _has_nearly_simple_pair(dag: DAGCircuit) -> bool:
    """Whether a run of gates on two qubits is near to one that needs fewer, and is not that one."""
    for run in dag.collect_2q_runs():
        pairs = [node for node in run if len(node.qargs) == 2]
        if len(pairs) == 1 and not pairs[0].params:
            continue
        matrices = [node.matrix for node in run]
        if any(matrix is None for matrix in matrices):
            continue
        if _is_rounded_pair(_product(run, matrices, pairs[0].qargs)):
            return True
    return False


def _product(run: list[DAGOpNode], matrices: list[Array], wires: tuple[Qubit, ...]) -> Array:
    total = np.eye(4, dtype=complex)
    for node, matrix in zip(run, matrices, strict=True):
        if len(node.qargs) == 2:
            total = (matrix if node.qargs == wires else matrix[_EXCHANGE][:, _EXCHANGE]) @ total
        elif node.qargs[0] == wires[0]:
            total = (matrix @ total.reshape(2, 2, 4)).reshape(4, 4)
        else:
            total = (matrix @ total.reshape(2, 8)).reshape(4, 4)
    return total


def _is_rounded_pair(matrix: Array) -> bool:
    """Whether Qiskit's decomposition K₁·exp(i(aXX + bYY + cZZ))·K₂ of it is another matrix."""
    weyl = TwoQubitWeylDecomposition(matrix)
    # How far it is from the gates that take no CNOT, one, and two.
    gaps = (abs(weyl.a), max(abs(weyl.a - math.pi / 4), abs(weyl.b)), abs(weyl.c))
    if any(_NOISE < gap < _SAME_FIDELITY for gap in gaps):
        return True
    core = expm(1j * np.tensordot([weyl.a, weyl.b, weyl.c], _PAIR_AXES, axes=1))
    made = np.kron(weyl.K1l, weyl.K1r) @ core @ np.kron(weyl.K2l, weyl.K2r)
    return bool(np.abs(np.exp(1j * weyl.global_phase) * made - matrix).max() > _NOISE)


_CHECKS = {
    "RemoveIdentityEquivalent": _has_nearly_idle_gate,
    "CommutativeCancellation": _has_nearly_cancelling_angles,
    "ConsolidateBlocks": _has_nearly_simple_pair,
    "TwoQubitPeepholeOptimization": _has_nearly_simple_pair,
}

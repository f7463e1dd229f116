"""Reading a compiled circuit back as Pauli rotations and then a Clifford, to verify it."""

from collections.abc import Sequence

from qiskit import QuantumCircuit
from qiskit.circuit import ParameterExpression

from qiskit_tt_mappers.algebra.frame import Frame, Turn
from qiskit_tt_mappers.algebra.hermitian import linear_parts
from qiskit_tt_mappers.algebra.standard_gates import PauliRotation, count_quarters, gate_steps
from transpiler_passes.steps.rotations import Rotation
from transpiler_passes.verification.errors import VerificationError

_ROUNDING = 1e-11
"""How far an angle may be from a Clifford's, in radians. Qiskit's merging of gates rounds them."""


def pull_back(circuit: QuantumCircuit) -> tuple[list[Rotation], Frame]:
    """The circuit as rotations and then a Clifford. Parameter k of one vector is generator k.

    Raises:
        VerificationError: With all parameters at 0, some gate is not a Clifford.
    """
    frame = Frame(circuit.num_qubits)
    rotations = []
    index = {qubit: k for k, qubit in enumerate(circuit.qubits)}
    for gate in circuit.data:
        qubits = [index[qubit] for qubit in gate.qubits]
        rotations += append_gate(frame, gate.name, gate.params, qubits)
    return rotations, frame


def append_gate(frame: Frame, name: str, values: Sequence, qubits: Sequence[int]) -> list[Rotation]:
    """Moves the frame by a standard gate, and returns the rotations by its parameters."""
    try:
        steps, _ = gate_steps(name, values, qubits, rounding=_ROUNDING)
    except KeyError:
        raise _not_clifford(name, values) from None
    rotations = []
    for step in steps:
        if not isinstance(step, PauliRotation):
            frame.apply(step)
            continue
        is_symbolic = isinstance(step.angle, ParameterExpression)
        if not is_symbolic or (parts := linear_parts(step.angle)) is None:
            raise _not_clifford(name, values)
        constant, slopes = parts
        if (quarters := count_quarters(2 * constant.real, _ROUNDING)) is None:
            raise _not_clifford(name, values)
        axis = frame.pull(step.string)
        for parameter, slope in slopes.items():
            rotations.append(Rotation(axis, slope.real, getattr(parameter, "index", -1)))
        [(qubit, letter)] = step.string.letters()
        frame.apply(Turn(qubit, letter, quarters))
    return rotations


def _not_clifford(name: str, values: Sequence) -> VerificationError:
    return VerificationError(f"the gate {name}{list(values)} is not a Clifford gate.")

"""Reading a circuit as Pauli rotations and then a Clifford.

Each rotation is pulled back to the start through the Clifford gates before it, whose action comes
from Qiskit's ``Clifford``.
"""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, ParameterExpression
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford, Operator, Pauli

from qiskit_tt_mappers.algebra.bits import mask_of
from qiskit_tt_mappers.algebra.hermitian import linear_parts
from qiskit_tt_mappers.algebra.strings import LETTERS, PauliString, X, Y, Z, product
from transpiler_passes.steps.frame import Frame
from transpiler_passes.steps.rotations import Rotation
from transpiler_passes.verification.errors import VerificationError

_ROUNDING = 1e-11
"""How far a gate's matrix may be from a Clifford's."""
_AXES = {"rz": Z, "p": Z, "u1": Z, "rx": X, "ry": Y, "rzz": Z}


def pull_back(circuit: QuantumCircuit) -> tuple[list[Rotation], Frame]:
    """The circuit as rotations and then a Clifford. Parameter k of one vector is generator k."""
    frame, rotations = Frame(circuit.num_qubits), []
    for name, values, qubits in _elementary(circuit):
        if values and isinstance(values[0], ParameterExpression):
            constant, slopes = linear_parts(values[0]) or (math.nan, {})
            axis = product(frame.pulled[qubit][_AXES[name]] for qubit in qubits)
            rotations += [
                Rotation(axis, s.real / 2, getattr(p, "index", -1)) for p, s in slopes.items()
            ]
            values = [constant.real]
        append_clifford(frame, name, values, qubits)
    return rotations, frame


def append_clifford(
    frame: Frame, name: str, values: Sequence[float], qubits: Sequence[int]
) -> None:
    """Moves the frame by one of Qiskit's standard gates."""
    old = [frame.pulled[qubit] for qubit in qubits]
    for qubit, images in zip(qubits, _action(name, tuple(values)), strict=True):
        x, z = (product(old[k][c] for k, c in s.letters()).turned(s.label_phase) for s in images)
        frame.pulled[qubit] = [PauliString(), x, z, x.times(z).turned(1)]


def _elementary(circuit: QuantumCircuit) -> Iterator[tuple[str, list, list[int]]]:
    """The gates, with each symbolic one as rotations about single axes."""
    index = {qubit: k for k, qubit in enumerate(circuit.qubits)}
    for instruction in circuit.data:
        name, values = instruction.name, instruction.params
        qubits = [index[qubit] for qubit in instruction.qubits]
        if name in _AXES or not instruction.is_parameterized():
            yield name, values, qubits
        elif name in ("u", "u3"):
            yield from (
                (axis, [values[k]], qubits) for axis, k in (("rz", 2), ("ry", 0), ("rz", 1))
            )
        elif name == "r":
            for axis, value in (("rz", -values[1]), ("rx", values[0]), ("rz", values[1])):
                yield axis, [value], qubits
        else:
            raise VerificationError(f"a symbolic {name} gate cannot be checked.")


@lru_cache(maxsize=4096)
def _action(name: str, values: tuple[float, ...]) -> list[list[PauliString]]:
    """G† X G and G† Z G on each of a Clifford gate's qubits."""
    try:
        gate: Gate = get_standard_gate_name_mapping()[name].base_class(*values)
        clifford, size = Clifford.from_operator(Operator(gate)), gate.num_qubits
        if not Operator(gate).equiv(clifford.to_operator(), rtol=0, atol=_ROUNDING):
            raise ValueError("it is only near to one.")
    except (KeyError, TypeError, ValueError, QiskitError):
        raise VerificationError(f"the gate {name}{list(values)} is not a Clifford gate.") from None

    def image(qubit: int, letter: int) -> PauliString:
        pauli = Pauli("I" * (size - 1 - qubit) + LETTERS[letter] + "I" * qubit).evolve(clifford)
        x, z = (mask_of(np.flatnonzero(part)) for part in (pauli.x, pauli.z))
        return PauliString(x, z).unsigned().turned(-int(pauli.phase))

    return [[image(qubit, letter) for letter in (X, Z)] for qubit in range(size)]

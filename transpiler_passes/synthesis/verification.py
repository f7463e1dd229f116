"""Checking a circuit of any size by pushing the Clifford frame through it.

Each rotation is pulled back to the start through the Clifford gates before it, whose action comes
from Qiskit's ``Clifford``. The rotations are then compared with the ansatz's generators, mapped and
pulled back through the whole circuit.
"""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import dropwhile

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, ParameterExpression
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford, Operator, Pauli
from qiskit.transpiler import Target

from qiskit_tt_mappers.algebra import gf2
from qiskit_tt_mappers.algebra.bits import mask_of
from qiskit_tt_mappers.algebra.hermitian import Term, linear_parts
from qiskit_tt_mappers.algebra.paulis import PauliTable
from qiskit_tt_mappers.algebra.strings import LETTERS, PauliString, X, Y, Z, product
from qiskit_tt_mappers.ansatz.sector import Weighted, amplitudes_of, by_flip
from qiskit_tt_mappers.encodings.encoding import Encoding
from transpiler_passes.synthesis.controls import Reachable, merged
from transpiler_passes.synthesis.frame import Frame
from transpiler_passes.synthesis.reduction import Rotation, in_flip_coordinates, mapped_generators

_AXES = {"rz": Z, "p": Z, "u1": Z, "rx": X, "ry": Y}
_TOLERANCE = 1e-9


class VerificationError(ValueError):
    """A circuit is not what it should be."""


def check_fit(circuit: QuantumCircuit, target: Target) -> None:
    """Checks that the device has every gate, on those qubits."""
    index = {qubit: k for k, qubit in enumerate(circuit.qubits)}
    used = {
        (i.name, tuple(index[q] for q in i.qubits)) for i in circuit.data if not i.is_directive()
    }
    for name, qubits in sorted(used):
        if not target.instruction_supported(name, qubits):
            raise VerificationError(f"the device has no working {name} gate on qubits {qubits}.")


def pull_back(circuit: QuantumCircuit) -> tuple[list[Rotation], Frame]:
    """The circuit as rotations and then a Clifford. Parameter k of one vector is generator k."""
    frame, rotations = Frame(circuit.num_qubits), []
    for name, values, qubits in _elementary(circuit):
        if values and isinstance(values[0], ParameterExpression):
            constant, slopes = linear_parts(values[0]) or (math.nan, {})
            axis = frame.pulled[qubits[0]][_AXES[name]]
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
    except (KeyError, TypeError, ValueError, QiskitError):
        raise VerificationError(f"the gate {name}{list(values)} is not a Clifford gate.") from None

    def image(qubit: int, letter: int) -> PauliString:
        pauli = Pauli("I" * (size - 1 - qubit) + LETTERS[letter] + "I" * qubit).evolve(clifford)
        x, z = (mask_of(np.flatnonzero(part)) for part in (pauli.x, pauli.z))
        return PauliString(x, z).unsigned().turned(-int(pauli.phase))

    return [[image(qubit, letter) for letter in (X, Z)] for qubit in range(size)]


def check_state(
    circuit: QuantumCircuit,
    generators: Sequence[Sequence[Term]],
    occupied: Sequence[int],
    encoding: Encoding,
    qubits: Sequence[int],
) -> None:
    """Checks that the circuit makes the state, up to a phase, for all values of its parameters."""
    rotations, frame = pull_back(circuit)
    strings = [frame.pull(string.relabelled(qubits)) for string in encoding.strings]
    start = Encoding(PauliTable.from_strings(strings, circuit.num_qubits))
    for mode, parity in enumerate(start.parities):
        if parity.x or parity.phase != 2 * (mode in occupied):
            raise VerificationError(f"at zero angles, mode {mode} does not have its occupation.")
    # Diagonal rotations at the very start are a phase.
    found = _by_generator(list(dropwhile(lambda r: not r.string.x, rotations)), len(generators))
    flips, reachable = gf2.Span(), Reachable()
    for k, wanted in enumerate(mapped_generators(generators, start)):
        mine, theirs = by_flip(found[k]), by_flip(wanted)
        for flip in [*theirs, *(flip for flip in mine if flip not in theirs)]:
            made = in_flip_coordinates(mine.get(flip, []), flip, flips)
            due = in_flip_coordinates(theirs.get(flip, []), flip, flips)
            reachable.follow(due)
            if not _agree(made, due, reachable):
                raise VerificationError(f"the rotations of generator {k} differ from the ansatz's.")
            if made:
                flips.add(flip)


def _agree(made: Weighted, due: Weighted, reachable: Reachable) -> bool:
    errors = merged(
        [(s, sign * w) for part, sign in ((made, 1), (due, -1)) for s, w in part if s.support]
    )
    bound = _TOLERANCE * sum(abs(weight) for _, weight in due)
    if all(abs(weight) <= bound for _, weight in errors):
        return True
    return (
        reachable.states is not None and abs(amplitudes_of(errors, reachable.states)).max() <= bound
    )


def _by_generator(rotations: Sequence[Rotation], count: int) -> list[Weighted]:
    """Sorts the rotations by generator, checking that this only passes commuting ones."""
    ordered: list[Rotation] = []
    for rotation in rotations:
        if not 0 <= rotation.generator < count:
            raise VerificationError(f"there is no generator {rotation.generator}.")
        place = len(ordered)
        while place and ordered[place - 1].generator >= rotation.generator:
            place -= 1
            if ordered[place].string.anticommutes(rotation.string):
                raise VerificationError(
                    f"a rotation of generator {rotation.generator} is out of order."
                )
        ordered.insert(place, rotation)
    groups: list[Weighted] = [[] for _ in range(count)]
    for string, weight, generator in ordered:
        groups[generator].append((string, weight))
    return groups

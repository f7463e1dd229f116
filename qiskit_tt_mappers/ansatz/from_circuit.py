"""Reading Nature's UCC circuits, and circuits of fermionic gates, as generators and angles."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import StabilizerState
from qiskit_nature.second_q.circuit.library import UCC, HartreeFock
from qiskit_nature.second_q.mappers import TaperedQubitMapper
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers.algebra.hermitian import Term, commuting_groups, hermitian_terms
from qiskit_tt_mappers.ansatz.angles import Angle
from qiskit_tt_mappers.ansatz.gates import FermionicEvolutionGate, OccupationGate


class Parts(NamedTuple):
    """What an ansatz is made of."""

    num_modes: int
    occupied: list[int]
    terms: list[Any]
    angles: list[Angle]


def read_gates(circuit: QuantumCircuit) -> Parts | None:
    """The parts of a circuit that is one occupation gate and then evolutions, else None."""
    operations = [instruction.operation for instruction in circuit.data]
    if not (
        operations
        and isinstance(operations[0], OccupationGate)
        and all(isinstance(gate, FermionicEvolutionGate) for gate in operations[1:])
        and all(list(instruction.qubits) == circuit.qubits for instruction in circuit.data)
    ):
        return None
    first, *rest = operations
    angles = [gate.params[0] for gate in rest]
    return Parts(circuit.num_qubits, list(first.occupied), [gate.terms for gate in rest], angles)


def read_ucc(circuit: UCC) -> Parts:
    """The parts of a ``UCC`` circuit or of a subclass, with its own parameters or values."""
    circuit = circuit.copy()  # Nature builds and caches on access.
    angles = list(_evolution_times(circuit))
    size, mapper = 2 * circuit.num_spatial_orbitals, circuit.qubit_mapper
    operators, generators = list(circuit.operators), circuit.excitation_ops()
    images = [mapper.map(generator) for generator in generators]
    # Tapering removes excitations, and AdaptVQE selects and repeats them.
    known = {_key(image): k for k, image in enumerate(images) if image is not None}
    if any(_key(operator) not in known for operator in operators):
        raise ValueError("the circuit's operators are not the images of its own excitations.")
    chosen = [known[_key(operator)] for operator in operators]
    if len(operators) == len(images) and list(map(_key, operators)) == list(map(_key, images)):
        chosen = list(range(len(images)))
    terms = hermitian_terms([generators[k] for k in chosen], size, "excitation {}") * circuit.reps
    if circuit.flatten and set(circuit.ordered_parameters) == set(circuit.parameters):
        angles = list(circuit.ordered_parameters)
    if len(angles) != len(terms) or (not circuit.flatten and len(circuit.data) > 1):
        raise ValueError(
            "the circuit is not one evolution for each of its excitations: it has gates of its "
            "own, or is flattened and bound. Pass it as built, and give values to with_angles."
        )
    # SUCCD sums several excitations under one parameter; they act in turn.
    pieces: list[tuple[list[Term], Angle]] = [
        (group, angle)
        for row, angle in zip(terms, angles, strict=True)
        for group in commuting_groups(row)
    ]
    occupied = _occupation(circuit.initial_state, mapper, size)
    return Parts(size, occupied, [group for group, _ in pieces], [angle for _, angle in pieces])


def _evolution_times(circuit: QuantumCircuit) -> Iterator[Angle]:
    for instruction in circuit.data:
        if isinstance(instruction.operation, PauliEvolutionGate):
            yield instruction.operation.params[0]
        elif not instruction.is_standard_gate() and instruction.operation.definition is not None:
            yield from _evolution_times(instruction.operation.definition)


def _key(operator: Any) -> Any:
    if operator is None:
        return None
    return frozenset((label, np.round(value, 10)) for label, value in operator.simplify().to_list())


def _occupation(state: QuantumCircuit | None, mapper: Any, size: int) -> list[int]:
    if isinstance(state, HartreeFock) and isinstance(mapper, TaperedQubitMapper):
        alpha, beta = state.num_particles
        return [*range(alpha), *range(size // 2, size // 2 + beta)]
    images = mapper.map([FermionicOp({f"+_{j} -_{j}": 1}, size) for j in range(size)])
    try:
        prepared = StabilizerState(state or QuantumCircuit(images[0].num_qubits))
        numbers = np.array([prepared.expectation_value(image) for image in images])
    except QiskitError:
        numbers = np.array([0.5])
    if not np.allclose(numbers, np.round(numbers.real)):
        raise ValueError("the circuit's initial state is not one occupation state of its mapper.")
    return np.flatnonzero(numbers.real > 0.5).tolist()

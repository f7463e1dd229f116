"""Reading Nature's UCC circuits, and circuits of fermionic gates, as generators and angles.

A ``UCC`` can be changed after it is built, so its attributes say only which excitations may occur
and how they are mapped. The state, the order and the angles are read from its gates.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.quantum_info import SparsePauliOp
from qiskit_nature.second_q.circuit.library import UCC
from qiskit_nature.second_q.mappers import BravyiKitaevSuperFastMapper
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers.algebra import bits
from qiskit_tt_mappers.algebra.hermitian import (
    Term,
    all_commute,
    commuting_groups,
    flipped_modes,
    hermitian_terms,
)
from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.ansatz.angles import Angle
from qiskit_tt_mappers.ansatz.gates import FermionicEvolutionGate, OccupationGate
from qiskit_tt_mappers.ansatz.rotations import Amount, LinearRotation, Unwound, own_gates

_ROUNDING = 1e-12
"""Angles whose ratio is this close to 1 are equal: a mapper and a formula each round them."""


class Parts(NamedTuple):
    """What an ansatz is made of."""

    num_modes: int
    occupied: list[int]
    terms: list[Any]
    angles: list[Angle]


class _Excitation(NamedTuple):
    """Commuting terms, and the weight of each string of their image."""

    terms: list[Term]
    image: dict[PauliString, float]


def read_gates(circuit: QuantumCircuit) -> Parts | None:
    """Reads what ``FermionicAnsatz.to_circuit`` returns.

    Args:
        circuit: Any circuit.

    Returns:
        The parts, if it is one occupation gate and then evolutions, each on all wires; else None.
    """
    operations = [instruction.operation for instruction in circuit.data]
    if not (
        operations
        and type(operations[0]) is OccupationGate
        and all(type(gate) is FermionicEvolutionGate for gate in operations[1:])
        and all(list(instruction.qubits) == circuit.qubits for instruction in circuit.data)
    ):
        return None
    first, *rest = operations
    angles = [gate.params[0] for gate in rest]
    return Parts(circuit.num_qubits, list(first.occupied), [gate.terms for gate in rest], angles)


def read_ucc(circuit: UCC) -> Parts:
    """Reads a ``UCC`` circuit, or a subclass, and accounts for every one of its gates.

    Args:
        circuit: The circuit, with parameters or values.

    Returns:
        Parts that make the same state, up to a global phase.

    Raises:
        ValueError: Its gates are not an occupation state and evolutions of its excitations.
    """
    circuit = circuit.copy()  # Nature caches on access.
    size, mapper = 2 * circuit.num_spatial_orbitals, circuit.qubit_mapper
    unwound = Unwound(circuit, flattened=circuit.flatten)
    _check_code_space(mapper, unwound)
    parities = [_parity(mode, size, mapper, unwound) for mode in range(size)]
    parts = Parts(size, [mode for mode in range(size) if parities[mode].sign < 0], [], [])
    excitations = [
        _Excitation(terms, _strings(image, unwound))
        for operator, terms in _commuting_parts(circuit.excitation_ops(), size)
        if (image := mapper.map(operator)) is not None  # Tapering removes some.
    ]
    for excitation, angle in _matches(unwound.rotations, excitations):
        groups = commuting_groups(excitation.terms)
        _check_flips(groups, excitation, parities)
        parts.terms.extend(groups)
        parts.angles.extend([angle] * len(groups))
    return parts


def _strings(image: SparsePauliOp, unwound: Unwound) -> dict[PauliString, float]:
    """An operator at the end of the circuit, as it is where the rotations are."""
    if image.num_qubits != unwound.num_qubits:
        raise own_gates(f"it has {unwound.num_qubits} qubits, and its mapper {image.num_qubits}")
    image = image.simplify(atol=_ROUNDING * abs(image.coeffs).max())
    xs, zs = (bits.to_ints(bits.pack(rows)) for rows in (image.paulis.x, image.paulis.z))
    moved = (unwound.before(PauliString(x, z).unsigned()) for x, z in zip(xs, zs, strict=True))
    pairs = zip(moved, image.coeffs.real.tolist(), strict=True)
    return {string.unsigned(): string.sign * weight for string, weight in pairs if weight}


def _check_code_space(mapper: Any, unwound: Unwound) -> None:
    """With more qubits than modes, the images act as fermions only where the stabilizers are +1."""
    while hasattr(mapper, "mapper"):
        mapper = mapper.mapper
    if isinstance(mapper, BravyiKitaevSuperFastMapper):
        raise ValueError("the circuit's mapper has no occupation states. Use another mapper.")
    for stabilizer in getattr(mapper, "stabilizers", ()):
        if any(string.x or sign < 0 for string, sign in _strings(stabilizer, unwound).items()):
            raise ValueError(
                "the circuit starts outside its mapper's code space. Give it the initial state "
                "mapper.prepare(occupied, num_modes)."
            )


def _parity(mode: int, size: int, mapper: Any, unwound: Unwound) -> PauliString:
    """The image of 1 − 2n. It acts on |0…0⟩ there, so its sign tells the occupation."""
    image = mapper.map(FermionicOp({"": 1, f"+_{mode} -_{mode}": -2}, size))
    terms = [] if image is None else list(_strings(image, unwound).items())
    if len(terms) != 1 or terms[0][0].x or not math.isclose(abs(terms[0][1]), 1):
        raise ValueError(
            "the circuit's initial state is not one occupation state of its mapper, or the circuit "
            f"has gates of its own: mode {mode} is neither filled nor empty."
        )
    return terms[0][0].turned(2 * (terms[0][1] < 0))


def _commuting_parts(operators: list[Any], size: int) -> Iterator[tuple[Any, list[Term]]]:
    """Each excitation and its terms. ``SUCCD`` has sums that do not commute, which act in turn."""
    rows = hermitian_terms(operators, size, "excitation {}")
    for operator, terms in zip(operators, rows, strict=True):
        if not isinstance(operator, FermionicOp) or all_commute([term.mask for term in terms]):
            yield operator, terms
            continue
        pieces: dict[tuple[int, complex], dict[str, complex]] = {}
        for label, (factors, value) in zip(operator, operator.terms(), strict=True):
            modes = [mode for _, mode in factors]
            flips = bits.mask_of({mode for mode in modes if modes.count(mode) % 2})
            for unit, part in ((1, value.real), (1j, value.imag)):
                if part:
                    pieces.setdefault((flips, unit), {})[label] = unit * part
        split = [FermionicOp(piece, size) for piece in pieces.values()]
        yield from zip(split, hermitian_terms(split, size, "an excitation"), strict=True)


def _matches(
    rotations: Sequence[LinearRotation], excitations: Sequence[_Excitation]
) -> Iterator[tuple[_Excitation, Angle]]:
    """Cuts the rotations into runs that are each the evolution of one excitation."""
    owners: dict[PauliString, list[int]] = {}
    for index, excitation in enumerate(excitations):
        excitation.image.pop(PauliString(), None)  # A global phase.
        for string in excitation.image:
            owners.setdefault(string, []).append(index)
    start, last = 0, -1
    while start < len(rotations):
        # Tapering gives some excitations one image. Either is right; the next in line is meant.
        for index in sorted(owners.get(rotations[start].string, ()), key=lambda k: k <= last):
            if found := _run(rotations, start, excitations[index].image):
                (start, amount), last = found, index
                yield excitations[index], _angle(amount)
                break
        else:
            if any(rotations[start].amount.values()):
                raise own_gates(f"rotation {start} is part of no excitation")
            start += 1


def _run(
    rotations: Sequence[LinearRotation], start: int, image: dict[PauliString, float]
) -> tuple[int, Amount] | None:
    """Where the shortest run that multiplies to exp(−i·time·image) ends, and that time."""
    times: dict[PauliString, Amount] = {}
    for position in range(start, len(rotations)):
        string, amount = rotations[position]
        if string not in image:
            break
        time = times.setdefault(string, {})
        for key, factor in amount.items():
            time[key] = time.get(key, 0.0) + factor / image[string]
        if len(times) == len(image) and all(_equal(time, other) for other in times.values()):
            return position + 1, time
    return None


def _equal(first: Amount, second: Amount) -> bool:
    pairs = ((first.get(key, 0), second.get(key, 0)) for key in first.keys() | second.keys())
    return all(math.isclose(a, b, rel_tol=_ROUNDING) for a, b in pairs)


def _angle(amount: Amount) -> Angle:
    """The amount as Qiskit holds it. A lone parameter stays itself."""
    parts = [
        key if not isinstance(key, int) and abs(factor - 1) < _ROUNDING else factor * key
        for key, factor in amount.items()
    ]
    return sum(parts[1:], parts[0]) if parts else 0.0


def _check_flips(
    groups: list[list[Term]], excitation: _Excitation, parities: list[PauliString]
) -> None:
    """A mapper that has removed qubits may map, with no complaint, what it has no room for."""
    expected = {flipped_modes(group[0].mask) for group in groups}
    for string in {PauliString(x=string.x) for string in excitation.image}:
        flips = bits.mask_of(2 * j for j, z in enumerate(parities) if z.anticommutes(string))
        if flips not in expected:
            raise ValueError(
                "the circuit's mapper has removed a symmetry that the excitation on the modes "
                f"{[k // 2 for k in bits.ones(min(expected))]} breaks. Use a mapper that keeps it."
            )

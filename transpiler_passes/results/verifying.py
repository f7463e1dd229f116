"""The checks that make up ``verify``. Each raises a ``VerificationError``.

Together they cover the way from the generators to the circuit that runs: the templates apply the
generators at any angles, binding gave every gate its angle, and nothing was changed afterwards.
"""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import ParameterExpression

from qiskit_tt_mappers.algebra.hermitian import Term, linear_parts
from qiskit_tt_mappers.ansatz.angles import Angle
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.ansatz.units import in_unit
from qiskit_tt_mappers.mappers.base import BaseMapper
from transpiler_passes.qiskit_io.pull_back import pull_back
from transpiler_passes.qiskit_io.sizes import flipped_qubits
from transpiler_passes.qiskit_io.stretches import NativeStretch, angle_key
from transpiler_passes.results.binding import LOST_RADIANS, bind, slot_values
from transpiler_passes.results.measuring import FinalMapping
from transpiler_passes.steps.rotations import live_generators
from transpiler_passes.verification.errors import VerificationError
from transpiler_passes.verification.formulas import Pulled, check_formula

LinearForm = dict[Any, float]
"""The slope of each parameter, and the constant under the key ``None``."""


def check_unchanged(
    circuit: QuantumCircuit,
    pieces: Iterable[QuantumCircuit],
    mapper: BaseMapper,
    mapping: FinalMapping,
) -> None:
    """Checks that the circuit is these pieces in a row, and records this mapper and layout."""
    gates = iter(circuit.data)
    for piece in pieces:
        if list(islice(gates, len(piece.data))) != list(piece.data):
            raise VerificationError("the circuit was changed after it was compiled.")
    if next(gates, None) or circuit.num_qubits != mapping.num_qubits:
        raise VerificationError("the circuit was changed after it was compiled.")
    if circuit.metadata.get("mapper") != mapper.to_dict():
        raise VerificationError("the mapper differs from the one in the circuit's metadata.")
    if circuit.layout is None or circuit.layout.final_index_layout() != list(mapping.ends):
        raise VerificationError("the circuit's layout was changed after it was compiled.")


def check_constant_qubits(templates: Iterable[QuantumCircuit], mapping: FinalMapping) -> None:
    """Checks that no gate can flip a qubit that counts as constant."""
    constant = {mapping.ends[k] for k in mapping.constant if k < len(mapping.ends)}
    if constant and any(constant & flipped_qubits(template) for template in templates):
        raise VerificationError("a qubit that counts as constant can change.")


def check_template(
    template: QuantumCircuit, ansatz: FermionicAnsatz, units: Sequence[float], mapping: FinalMapping
) -> None:
    """Checks that one template makes the ansatz's state from |0…0⟩, at any angles."""
    turned = {parameter.index for parameter in template.parameters}
    live = live_generators(ansatz)
    generators = tuple(
        in_unit(row if k in turned else live[k], units[k]) for k, row in enumerate(ansatz.terms)
    )
    # Constant qubits that have no place on the device get one beyond it.
    width = template.num_qubits
    beyond = range(width, width + mapping.code.num_qubits - len(mapping.ends))
    if beyond:
        template = QuantumCircuit(beyond.stop).compose(template, range(width))
    whole = Pulled(*pull_back(template), generators)
    check_formula([whole], [], ansatz.occupied, mapping.code, [*mapping.ends, *beyond])


def check_stretches(
    stretches: Sequence[NativeStretch],
    head_length: int,
    ansatz: FermionicAnsatz,
    units: Sequence[float],
    mapping: FinalMapping,
) -> None:
    """Checks that stretches in a row make the ansatz's state, at any angles.

    Only the first ``head_length`` of them may rely on starting from |0…0⟩.
    """
    if len(ansatz.terms) != sum(len(stretch.factors) for stretch in stretches):
        raise VerificationError("the ansatz has other generators than the circuit.")
    generators: list[tuple[Term, ...]] = list(map(in_unit, ansatz.terms, units))
    pulled_back = {stretch: pull_back(stretch.circuit) for stretch in dict.fromkeys(stretches)}
    pulled = []
    first = 0
    for stretch in stretches:
        own = tuple(generators[first : first + len(stretch.factors)])
        pulled.append(Pulled(*pulled_back[stretch], own))
        first += len(own)
    check_formula(
        head=pulled[:head_length],
        rest=pulled[head_length:],
        occupied=ansatz.occupied,
        code=mapping.code,
        qubits=mapping.ends,
        constant=[mapping.ends[k] for k in mapping.constant],
    )


def check_bindings(
    parts: Iterable[tuple[QuantumCircuit, slice]], angles: Sequence[Angle], units: Sequence[float]
) -> None:
    """Checks that binding gives each template's gates the angles of its span of the generators."""
    values = slot_values(angles, units)
    checked = set()
    for template, own in parts:
        key = (id(template), *map(angle_key, angles[own]))
        if key not in checked:
            checked.add(key)
            _check_binding(template, bind(template, values[own]), angles[own], units[own])


def _check_binding(
    template: QuantumCircuit,
    bound: QuantumCircuit,
    angles: Sequence[Angle],
    units: Sequence[float],
) -> None:
    """Checks each angle that Qiskit bound against the same sum in Python's floats.

    A parameter's slope must be right to ``LOST_RADIANS`` of its steepest one in the circuit, which
    does not depend on its unit. Angles that are not linear in their parameters are not checked.
    """
    forms = [_linear_form(angle) for angle in angles]
    errors: LinearForm = {}
    sizes: LinearForm = {None: 1.0}
    for model, gate in zip(template.data, bound.data, strict=True):
        if not model.is_parameterized():
            continue
        for slot_sum, angle in zip(model.params, gate.params, strict=True):
            due = _substituted(slot_sum, forms, units)
            made = _linear_form(angle)
            if due is None or made is None:
                continue
            for key in due.keys() | made.keys():
                error = abs(due.get(key, 0.0) - made.get(key, 0.0))
                if key is None:
                    error /= max(1.0, abs(due[None]))
                else:
                    sizes[key] = max(sizes.get(key, 0.0), abs(due.get(key, 0.0)))
                errors[key] = max(errors.get(key, 0.0), error)
    if any(error > LOST_RADIANS * sizes[key] for key, error in errors.items()):
        raise VerificationError("a rotation was lost or changed when its angle was bound.")


def _linear_form(angle: Angle) -> LinearForm | None:
    if not isinstance(angle, ParameterExpression):
        return {None: float(angle)}
    parts = linear_parts(angle)
    if parts is None:
        return None
    constant, slopes = parts
    return {None: constant.real} | {parameter: slope.real for parameter, slope in slopes.items()}


def _substituted(
    slot_sum: Angle, forms: Sequence[LinearForm | None], units: Sequence[float]
) -> LinearForm | None:
    """A template's angle, with each generator's angle and unit put in for its parameter."""
    slopes = _linear_form(slot_sum)
    if slopes is None:
        return None
    total = {None: slopes.pop(None)}
    for slot, slope in slopes.items():
        form = forms[slot.index]
        if form is None:
            return None
        for key, value in form.items():
            total[key] = total.get(key, 0.0) + slope * (value * units[slot.index])
    return total

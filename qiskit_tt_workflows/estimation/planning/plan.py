"""Everything that an estimate knows before it runs. It holds plain data, so it can be saved."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from qiskit.circuit import ParameterVector

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.hermitian import flipped_modes
from qiskit_tt_mappers.algebra.majoranas import Operator
from qiskit_tt_mappers.algebra.strings import Z
from qiskit_tt_workflows.estimation.planning.bases import Sharing, choose_bases
from qiskit_tt_workflows.estimation.planning.symmetries import Symmetries
from qiskit_tt_workflows.estimation.planning.template import (
    Template,
    describe_gates,
    with_bounded_rzz,
)
from qiskit_tt_workflows.estimation.planning.terms import Expansion, Terms
from qiskit_tt_workflows.estimation.twins.choice import ANCHOR, choose_twins
from transpiler_passes.compiled import CompiledAnsatz
from transpiler_passes.qiskit_io import gate_lists

PARTS = ("overlap", "shift", "pilot", "gate_twirl", "readout_twirl", "post_selection", "probes")
"""What can be left out of an estimate, to see what each earns."""
_COHERENCE = {False: 0.95, True: 0.3}
"""For ``Sharing``. A quench is far from the reference state, so the model counts for less."""


@dataclass(frozen=True, eq=False)
class Plan:
    """The circuit, its twins, the terms and their bases.

    Attributes:
        gates: The circuit, as a gate list.
        num_qubits: The device's.
        qubits: Those that are read.
        angles: A row for each state that runs, as in ``Twins``.
        norms: For each generator, the turn that it makes for a unit of its angle.
        values: Each state's exact value of each term. The reference state stands for ``REAL``.
        free: Whether the twins are free fermions.
        far: Whether they are far from the reference state.
        given: The operators as they were given.
        terms: The operators as they are measured.
        bases: The letter of each qubit, in a row for each basis.
        diagonal: Whether each basis is for the terms that change no occupation.
        symmetries: What the state conserves.
        decoder: For each mode, the qubits whose parity tells its occupation. It has no row if
            readings are not occupations.
        offsets: Whether each such parity is odd in the reference state.
        filled: Whether each mode is filled in the reference state.
        without: The ``PARTS`` that are left out.
    """

    gates: list[Any]
    num_qubits: int
    qubits: list[int]
    angles: Array
    norms: Array
    values: Array
    free: bool
    far: bool
    given: Terms
    terms: Terms
    bases: Array
    diagonal: Array
    symmetries: Symmetries
    decoder: Array
    offsets: Array
    filled: Array
    without: list[str]

    @classmethod
    def of(
        cls, compiled: CompiledAnsatz, operators: Sequence[Operator], without: Collection[str] = ()
    ) -> "Plan":
        """The plan for a compiled ansatz whose angles are numbers."""
        ansatz = compiled.ansatz
        twins, symmetries = choose_twins(ansatz), Symmetries.of(ansatz)
        expansion = Expansion(compiled, operators, symmetries)
        values = twins.values(ansatz, expansion.masks)
        if twins.free and (partners := _partners(expansion.masks, values)):
            expansion = Expansion(compiled, operators, symmetries, partners)
            values = twins.values(ansatz, expansion.masks)
        terms = expansion.terms if "shift" in without else expansion.shifted()
        filled = np.isin(range(ansatz.num_modes), ansatz.occupied)
        decoder = expansion.letters(expansion.parities)
        gates, angles = with_bounded_rzz(describe_gates(compiled), twins.angles)
        norms = [sum(abs(term.weight) for term in row if term.mask) for row in ansatz.terms]
        return cls(
            gates,
            compiled.circuit.num_qubits,
            expansion.qubits,
            angles[: 2 if "probes" in without else None],
            np.pad(np.array(norms, float), (0, angles.shape[1] - len(norms))),
            values * expansion.signs,
            twins.free,
            twins.far,
            expansion.terms,
            terms,
            *choose_bases(terms),
            symmetries,
            (decoder == Z)[: None if np.isin(decoder, (0, Z)).all() else 0],
            np.array([parity.sign < 0 for parity in expansion.parities]) ^ filled,
            filled,
            sorted(without),
        )

    @cached_property
    def template(self) -> Template:
        """The circuit that runs."""
        return Template(self.gates, self.num_qubits, self.qubits, self.angles.shape[1])

    @cached_property
    def sharing(self) -> Sharing:
        """The terms of each basis."""
        coherence, overlap = _COHERENCE[self.free], "overlap" not in self.without
        return Sharing(self.terms, self.bases, self.diagonal, coherence, overlap=overlap)

    @cached_property
    def anchored(self) -> Array:
        """Whether the anchor runs in each basis.

        Under a twirl, noise cannot move a term whose value in the reference state is 0. So near
        that state such terms are measured from 0, and the anchor's shots are saved.
        """
        twirled = self.template.can_twirl and "gate_twirl" not in self.without
        return self.diagonal | self.far | (not twirled)

    @cached_property
    def baseline(self) -> Array:
        """The known value that each term is measured from: the anchor's, or else 0."""
        return self.values[ANCHOR] * ((self.terms.classes == 0) | self.anchored.all())

    def distance(self, state: int, basis: int) -> float:
        """How far a state is turned from what it is measured against in a basis, up to 1."""
        angles = self.angles[state] - self.anchored[basis] * self.angles[ANCHOR]
        return min(1.0, float(np.linalg.norm(angles * self.norms)))

    def occupations(self, readings: Array) -> Array:
        """Rows of bits from the diagonal basis, as rows of occupations."""
        odd = (readings @ self.decoder.T.astype(np.float32)) % 2 == 1
        return odd ^ self.offsets ^ self.filled

    def allowed(self, readings: Array) -> Array:
        """Whether each such row keeps the symmetries."""
        return self.symmetries.allow(self.occupations(readings) - self.filled.astype(float))

    def to_dict(self) -> dict[str, Any]:
        """The plan as JSON's types."""
        return {field.name: _plain(getattr(self, field.name)) for field in fields(self)}

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Plan":
        """The inverse of ``to_dict``."""
        read, modes = len(data["qubits"]), len(data["filled"])

        def table(rows: Any, kind: type, width: int) -> Array:
            return np.array(rows, kind).reshape(len(rows), width)

        def terms(rows: list[Any]) -> Terms:
            count = len(rows[0])
            classes, phases = table(rows[1:3], int, count)
            coefficients = table(rows[3], float, len(rows[4])).reshape(count, len(rows[4]))
            constants = np.array(rows[4], float)
            return Terms(table(rows[0], np.uint8, read), classes, phases, coefficients, constants)

        charges, parities = data["symmetries"]
        slots = ParameterVector("_", len(data["angles"][0]))
        gate_lists.restore(data["gates"], int(data["num_qubits"]), slots)  # It checks each gate.
        return cls(
            list(data["gates"]),
            int(data["num_qubits"]),
            list(map(int, data["qubits"])),
            table(data["angles"], float, len(data["angles"][0])),
            np.array(data["norms"], float).reshape(len(slots)),
            table(data["values"], float, len(data["terms"][0])),
            bool(data["free"]),
            bool(data["far"]),
            terms(data["given"]),
            terms(data["terms"]),
            table(data["bases"], np.uint8, read),
            np.array(data["diagonal"], bool).reshape(len(data["bases"])),
            Symmetries(table(charges, float, modes), table(parities, bool, modes)),
            table(data["decoder"], bool, read),
            np.array(data["offsets"], bool).reshape(modes),
            np.array(data["filled"], bool),
            list(map(str, data["without"])),
        )


def _partners(masks: list[int], values: Array) -> list[int]:
    """If no twin moves any hopping, the currents on the same pairs, whose damping is alike.

    That happens from a staggered state, where free fermions keep a kinetic energy of 0.
    """
    hops = [k for k, mask in enumerate(masks) if flipped_modes(mask) and mask.bit_count() == 2]
    if np.ptp(values[ANCHOR:, hops], axis=0).max(initial=0) > 1e-9:
        return []
    lowest = [flipped_modes(masks[k]) & -flipped_modes(masks[k]) for k in hops]
    return [masks[k] ^ 3 * bit for k, bit in zip(hops, lowest, strict=True)]


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return (value.astype(np.uint8) if value.dtype == bool else value).tolist()
    return list(map(_plain, value)) if isinstance(value, tuple) else value

"""Everything that an estimate knows before it runs. It holds plain data, so it can be saved."""

import base64
import json
import zlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_workflows.estimation.circuits.gates import Rows
from qiskit_tt_workflows.estimation.circuits.light_cones import LightCones
from qiskit_tt_workflows.estimation.circuits.template import CircuitLoad, Template
from qiskit_tt_workflows.estimation.circuits.twirl import can_twirl
from qiskit_tt_workflows.estimation.planning.bases import assign_terms
from qiskit_tt_workflows.estimation.planning.control import Control
from qiskit_tt_workflows.estimation.planning.symmetries import Symmetries
from qiskit_tt_workflows.estimation.planning.terms import Terms
from qiskit_tt_workflows.estimation.twins.choice import ANCHOR

PARTS = (
    "shift",
    "gate_twirl",
    "readout_twirl",
    "post_selection",
    "probes",
    "folding",
    "decoupling",
)
"""What can be left out of an estimate, to see what each earns."""
RETIRED_PARTS = ("overlap", "pilot")
"""These may still be named, and are always left out."""


@dataclass(frozen=True, eq=False)
class SeriesPoint:
    """One circuit of an estimate, such as one time of a quench, with its twins.

    Attributes:
        gates: The circuit.
        angles: Of shape (states, generators), as in ``Twins``.
        norms: For each generator, the turn that it makes for a unit of its angle.
        values: Of shape (states, terms): the twins' values, and the reference's for ``REAL``.
        known: For each term, whether those values are exact.
        free: Whether the twins are free fermions.
        far: Whether they are far from the reference state.
        control: The terms' best classical values in the real state.
    """

    gates: Rows
    angles: Array
    norms: Array
    values: Array
    known: Array
    free: bool
    far: bool
    control: Control

    @cached_property
    def packed_gates(self) -> str:
        """The gates as compressed JSON in base 64. A file is rewritten often, so it is kept."""
        return base64.b64encode(zlib.compress(json.dumps(self.gates).encode())).decode()

    @cached_property
    def gate_names(self) -> set[str]:
        """The kinds of gate that it has."""
        return {name for name, _, _ in self.gates}


@dataclass(frozen=True, eq=False)
class EstimatePlan:
    """The circuits, and the terms and bases that they share.

    Attributes:
        points: One for each compiled circuit.
        extrapolates: Whether the noise is amplified and extrapolated. If not, twins calibrate it.
        num_qubits: The device's.
        qubits: Those that are read.
        given: The operators as they were given.
        terms: The operators as they are measured.
        bases: Of shape (bases, qubits that are read): the letters.
        diagonal: Whether each basis is for the terms that change no occupation.
        symmetries: What the state conserves.
        conserved: Of shape (terms, sums): orthonormal sums of diagonal terms whose values the
            symmetries fix. It has columns only if the plan extrapolates.
        decoder: Of shape (modes, qubits that are read): those whose parity tells a mode's
            occupation. It has no row if readings are not occupations.
        offsets: Whether each such parity is odd in the reference state.
        filled: Whether each mode is filled in the reference state.
        coupler_errors: What the device reported for each pair of qubits, lower qubit first. It is
            empty if no device was given.
        without: The ``PARTS`` that are left out.
    """

    points: list[SeriesPoint]
    extrapolates: bool
    num_qubits: int
    qubits: list[int]
    given: Terms
    terms: Terms
    bases: Array
    diagonal: Array
    symmetries: Symmetries
    conserved: Array
    decoder: Array
    offsets: Array
    filled: Array
    coupler_errors: dict[tuple[int, int], float]
    without: list[str]

    @cached_property
    def members(self) -> list[Array]:
        """For each basis, the terms that it reads."""
        return assign_terms(self.terms, self.bases, self.diagonal)

    @cached_property
    def loads(self) -> list[CircuitLoad]:
        """For each point, what one run of it takes of a job's limits."""
        return [CircuitLoad.of(point.gates, len(self.qubits)) for point in self.points]

    @cached_property
    def light_cones(self) -> list[LightCones]:
        """For each point, the gates that reach each reading."""
        return [LightCones.of(point.gates, self.qubits) for point in self.points]

    @cached_property
    def instructions(self) -> set[tuple[str, tuple[int, ...]]]:
        """The name and the qubits of each gate and reading that the device must have."""
        gates = {(name, tuple(qubits)) for own in self.points for name, qubits, _ in own.gates}
        return gates | {("measure", (qubit,)) for qubit in self.qubits}

    def template(self, point: int = 0, fold: int = 1, half: int = 0) -> Template:
        """The circuit that runs for a point. It is large, so it is built anew and not kept."""
        own = self.points[point]
        return Template(
            own.gates,
            own.angles,
            num_qubits=self.num_qubits,
            read=self.qubits,
            fold=fold,
            half=half,
        )

    def without_conserved(self, array: Array) -> Array:
        """Values or weights of the terms, on axis 0, less their part along the conserved sums."""
        return array - self.conserved @ (self.conserved.T @ array)

    def anchored(self, point: SeriesPoint) -> Array:
        """Whether the anchor runs in each basis, where twins calibrate the noise.

        Under a twirl, noise cannot move a term whose value in the reference state is 0. So near
        that state such terms are measured from 0, and the anchor's shots are saved.
        """
        is_twirled = can_twirl(point.gate_names) and "gate_twirl" not in self.without
        if point.far or not is_twirled:
            return np.ones_like(self.diagonal)
        return self.diagonal

    def baseline(self, point: SeriesPoint) -> Array:
        """The known value that each term is measured from: the anchor's, or else 0."""
        if self.anchored(point).all():
            return point.values[ANCHOR]
        return np.where(self.terms.is_diagonal, point.values[ANCHOR], 0)

    def occupations(self, readings: Array) -> Array:
        """Rows of bits from the diagonal basis, as rows of occupations."""
        odd = (readings @ self.decoder.T.astype(np.float32)) % 2 == 1
        return odd ^ self.offsets ^ self.filled

    def allowed(self, readings: Array) -> Array:
        """Whether each such row keeps the symmetries."""
        return self.symmetries.allow(self.occupations(readings) - self.filled.astype(float))


Plan = EstimatePlan  # Old pickles of an Experiment use this name.

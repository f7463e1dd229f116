"""A compiled time evolution: a compiled ansatz that holds each repeated stretch once."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from numbers import Integral
from operator import index
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, ParameterExpression

from qiskit_tt_mappers.algebra.majoranas import check_num_modes, check_occupied
from qiskit_tt_mappers.ansatz.angles import Angle, check_angle, describe_angle, restore_angles
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.documents import Document
from qiskit_tt_mappers.io.mappers import load_mapper
from qiskit_tt_mappers.mappers.base import BaseMapper
from transpiler_passes.compiled import CompiledAnsatz
from transpiler_passes.dynamics.formula import FIXED, Formula, schedule
from transpiler_passes.dynamics.methods import METHODS
from transpiler_passes.qiskit_io import gate_lists
from transpiler_passes.qiskit_io.pull_back import pull_back
from transpiler_passes.qiskit_io.stretches import Template, pieces
from transpiler_passes.steps.objective import Size
from transpiler_passes.steps.preparation import Placement
from transpiler_passes.steps.schedule import depth_of_pairs
from transpiler_passes.verification.errors import VerificationError
from transpiler_passes.verification.formulas import Pulled, check_formula

MAX_LENGTH = 4_000_000
"""The most two-qubit gates or Pauli strings of a whole formula: about 4 GB as a Qiskit circuit."""


class CompiledEvolution(CompiledAnsatz):
    """What ``compile_evolution`` returns, and ``CompiledAnsatz.load`` reads back.

    Attributes:
        ansatz: The exact product formula. No generator holds both quadratic and higher terms.
        method: The method that was taken.
        candidates: The ``gates``, ``depth`` and ``error`` of each method that was compiled.
    """

    _KIND = "compiled-evolution"

    def __init__(
        self,
        *,
        _head: Sequence[Template],
        _cycle: Sequence[Template],
        _formula: Formula,
        _reference: tuple[int, Sequence[int]],
        _mapper: BaseMapper,
        _placement: Placement,
        _method: str,
        _candidates: Mapping[str, Size],
        _angles: Sequence[Angle] | None = None,
    ) -> None:
        self._head, self._cycle, self._formula = list(_head), list(_cycle), _formula
        self.candidates = dict(_candidates)
        ansatz = self._ansatz_of(*_reference)
        self._planned = ansatz.angles
        super().__init__(
            _template=self._head[0].circuit,
            _ansatz=ansatz if _angles is None else ansatz.with_angles(_angles),
            _mapper=_mapper,
            _placement=_placement,
            _method=_method,
            _history=(),
        )

    @property
    def time(self) -> Angle:
        """The time that was compiled, which ``with_angles`` does not change."""
        return self._formula.time

    @property
    def steps(self) -> int:
        """The number of Trotter steps."""
        return self._formula.steps

    @property
    def order(self) -> int:
        """The order of the formula."""
        return self._formula.order

    @property
    def two_qubit_gates(self) -> int:
        """The number of two-qubit gates."""
        return sum(len(template.pairs) for template in self._schedule)

    @property
    def two_qubit_depth(self) -> int:
        """The depth in two-qubit gates."""
        return depth_of_pairs(pair for template in self._schedule for pair in template.pairs)

    def at_times(
        self, times: Iterable[Angle], *, steps: Iterable[int] | None = None
    ) -> list["CompiledEvolution"]:
        """The same evolution for a series of times, with no new search.

        Args:
            times: Numbers or parameters.
            steps: The number of steps for each time. By default, that of this result for all.

        Returns:
            One result a time, on the same qubits, with the same observables and decoding.

        Raises:
            ValueError: The lists differ in length, or these steps need another circuit: at order 1,
                odd for even or the reverse, and any for a short formula that was searched whole.
        """
        times = list(times)
        counts = [self.steps] * len(times) if steps is None else list(steps)
        if len(counts) != len(times):
            raise ValueError(f"there are {len(times)} times, but {len(counts)} numbers of steps.")
        results = []
        for time, count in zip(times, counts, strict=True):
            other = copy.copy(self)
            other._formula = checked_formula(time, count, self.order)
            if count != self.steps:
                if not self._cycle:
                    raise ValueError(
                        f"this short formula was searched whole, so it does not extend to {count} "
                        'steps. Compile each number of steps, or use method="swap_network".'
                    )
                if (other._formula.passes - self._formula.passes) % 2:
                    raise ValueError(
                        f"at order 1, {count} steps leave the modes in another order than "
                        f"{self.steps}. Compile odd and even numbers of steps apart."
                    )
                other.candidates = {}
            vars(other).pop("_schedule", None)
            other.ansatz = other._ansatz_of(self.ansatz.num_modes, self.ansatz.occupied)
            other._planned, other.circuit = other.ansatz.angles, other._bound()
            results.append(other)
        return results

    @cached_property
    def _schedule(self) -> list[Template]:
        templates = list(schedule(self._head, self._cycle, self._formula.passes))
        if sum(template.stages for template in templates) != len(self._formula.shares):
            raise ValueError("its stretches do not add up to its formula.")
        for count in (sum(len(t.pairs) for t in templates), sum(len(t.factors) for t in templates)):
            check_length(count, "two-qubit gates or factors")
        return templates

    def _ansatz_of(self, num_modes: int, occupied: Sequence[int]) -> FermionicAnsatz:
        time, shares, first = self.time, self._formula.shares, 0
        rows, angles, known = [], [], dict[tuple[float, int], Angle]()
        for template in self._schedule:
            for terms, scale, stage in template.factors:
                if stage != FIXED and (key := (shares[first + stage], id(scale))) not in known:
                    known[key] = time * (key[0] * scale)
                rows.append(terms)
                angles.append(scale if stage == FIXED else known[key])
            first += template.stages
        return FermionicAnsatz.from_terms(num_modes, occupied, rows, angles)

    def _templates(self) -> list[QuantumCircuit]:
        return [template.circuit for template in dict.fromkeys(self._schedule)]

    def _check_turnable(self, other: FermionicAnsatz) -> None:
        """Every factor has its gates, whatever its angle was."""

    def _pieces(self) -> Iterable[QuantumCircuit]:
        angles, first, turned = self.ansatz.angles, 0, list[Angle]()
        for template in self._schedule:
            turned += [angles[first + k] for k in template.turned]
            first += len(template.factors)
        # A parameter that needs no gate stays, as a phase on |0⟩, so lists of values still fit.
        phases = self._template.copy_empty_like()
        for parameter in sorted(_parameters(angles) - _parameters(turned), key=str):
            phases.rz(parameter, self._starts[0])
        yield phases
        yield from pieces(self._schedule, angles)

    def _check_gates(self) -> None:
        terms, first, stretches = self.ansatz.terms, 0, []
        if len(terms) != sum(len(template.factors) for template in self._schedule):
            raise VerificationError("the ansatz has other generators than the circuit.")
        pulled = {t: pull_back(t.circuit) for t in dict.fromkeys(self._schedule)}
        for template in self._schedule:
            stretches.append(
                Pulled(*pulled[template], terms[first : first + len(template.factors)])
            )
            first += len(template.factors)
        head, rest = stretches[: len(self._head)], stretches[len(self._head) :]
        constant = [self._ends[k] for k in self._constant]
        check_formula(head, rest, self.ansatz.occupied, self._code, self._ends, constant)

    def _describe(self) -> Document:
        is_planned = self.ansatz.angles is self._planned
        return {
            "num_modes": self.ansatz.num_modes,
            "occupied": list(self.ansatz.occupied),
            "time": describe_angle(self.time),
            "steps": self.steps,
            "order": self.order,
            "angles": None if is_planned else list(map(describe_angle, self.ansatz.angles)),
            "head": list(map(gate_lists.describe_template, self._head)),
            "cycle": list(map(gate_lists.describe_template, self._cycle)),
            "candidates": {name: list(size) for name, size in self.candidates.items()},
        }

    @classmethod
    def _rebuild(cls, document: Document) -> "CompiledEvolution":
        if document["method"] not in METHODS:
            raise ValueError(f"{document['method']!r} is no method.")
        size, width = check_num_modes(document["num_modes"]), index(document["num_qubits"])
        entries = [*document["head"], *document["cycle"]]
        # Restored together, since equal names must become the same parameter.
        scales = [factor["scale"] for entry in entries for factor in entry["factors"]]
        given = [document["time"], *scales, *(document["angles"] or ())]
        angles = iter(restore_angles(given))
        formula = checked_formula(next(angles), document["steps"], document["order"])
        templates = [gate_lists.restore_template(entry, size, width, angles) for entry in entries]
        mapper, count = load_mapper(dict(document["mapper"])), len(document["head"])
        return cls(
            _head=templates[:count],
            _cycle=templates[count:],
            _formula=formula,
            _reference=(size, check_occupied(document["occupied"], size)),
            _mapper=mapper,
            _placement=cls._placement_of(document, mapper, size),
            _method=document["method"],
            _candidates={str(name): Size(*row) for name, row in document["candidates"].items()},
            _angles=None if document["angles"] is None else list(angles),
        )


def _parameters(angles: Iterable[Angle]) -> set[Parameter]:
    symbolic = {id(angle): angle for angle in angles if isinstance(angle, ParameterExpression)}
    return {parameter for angle in symbolic.values() for parameter in angle.parameters}


def checked_formula(time: Any, steps: Any, order: Any) -> Formula:
    """The formula of these arguments, or an error that says what is wrong with them."""
    for name, value in (("steps", steps), ("order", order)):
        if isinstance(value, bool) or not isinstance(value, Integral):
            raise ValueError(f"{name} must be a positive integer, not {value!r}.")
    formula = Formula(check_angle(time, "time"), int(steps), int(order))
    check_length(formula.passes, "passes")
    return formula


def check_length(count: int, unit: str) -> None:
    """Refuses a formula that would not fit in memory."""
    if count > MAX_LENGTH:
        raise ValueError(
            f"the formula has {count:,} {unit}, but the limit is {MAX_LENGTH:,}. "
            "Use fewer steps or a lower order."
        )

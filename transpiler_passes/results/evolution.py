"""A compiled time evolution: a compiled ansatz that holds each repeated stretch once."""

import copy
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from operator import index
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Parameter

from qiskit_tt_mappers.algebra.conventions import Conventions
from qiskit_tt_mappers.algebra.majoranas import check_num_modes
from qiskit_tt_mappers.ansatz.angles import Angle, describe_angle, parameters_of, restore_angles
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.ansatz.units import assign, multiply
from qiskit_tt_mappers.documents import Document
from qiskit_tt_mappers.io.mappers import load_mapper
from qiskit_tt_mappers.mappers.base import BaseMapper
from transpiler_passes.dynamics.formula import Formula, check_length, schedule
from transpiler_passes.dynamics.methods import METHODS
from transpiler_passes.qiskit_io.stretches import NativeStretch, bound_stretches
from transpiler_passes.results import binding, files, verifying
from transpiler_passes.results.ansatz import CompiledAnsatz
from transpiler_passes.steps.objective import Size, depth_of_pairs
from transpiler_passes.steps.preparation import Placement
from transpiler_passes.steps.stretches import FIXED


class CompiledEvolution(CompiledAnsatz):
    """What ``compile_evolution`` returns, and ``CompiledAnsatz.load`` reads back.

    Attributes:
        ansatz: The exact product formula, after the generators that prepare the first state. No
            generator of the formula holds both quadratic and higher terms.
        method: The method that was taken.
        candidates: The ``gates``, ``depth`` and ``error`` of each method that was compiled.
    """

    _KIND = "compiled-evolution"
    _METHODS = METHODS

    def __init__(
        self,
        *,
        _head: Sequence[NativeStretch],
        _cycle: Sequence[NativeStretch],
        _formula: Formula,
        _reference: FermionicAnsatz,
        _mapper: BaseMapper,
        _placement: Placement,
        _method: str,
        _candidates: Mapping[str, Size],
        _num_preparation: int = 0,
        _angles: Sequence[Angle] | None = None,
    ) -> None:
        self._head = list(_head)
        self._cycle = list(_cycle)
        self._formula = _formula
        self.candidates = dict(_candidates)
        ansatz = self._formula_ansatz(_reference, _num_preparation)
        self._planned = ansatz.angles  # The formula's own, to tell when with_angles changed them.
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
        return sum(len(stretch.pairs) for stretch in self._schedule)

    @property
    def two_qubit_depth(self) -> int:
        """The depth in two-qubit gates."""
        return depth_of_pairs(pair for stretch in self._schedule for pair in stretch.pairs)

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
            ValueError: The lists differ in length, or ``with_angles`` has changed this result's
                angles, or these steps need another circuit: at order 1, odd for even or the
                reverse, and any other number for a short formula that was compiled as one block.
        """
        if not self._has_planned_angles():
            raise ValueError(
                "with_angles has changed this evolution's angles, and at_times would put the "
                "formula's back. Call at_times first, and with_angles on its results."
            )
        times = list(times)
        counts = [self.steps] * len(times) if steps is None else list(steps)
        if len(counts) != len(times):
            raise ValueError(f"there are {len(times)} times, but {len(counts)} numbers of steps.")
        return [
            self._with_formula(Formula.checked(time, count, self.order))
            for time, count in zip(times, counts, strict=True)
        ]

    def _has_planned_angles(self) -> bool:
        return self.ansatz.angles == self._planned

    def _with_formula(self, formula: Formula) -> "CompiledEvolution":
        other = copy.copy(self)
        if formula.steps != self.steps:
            self._check_extends_to(formula)
            other.candidates = {}
        other._formula = formula
        vars(other).pop("_schedule", None)
        ansatz = other._formula_ansatz(self.ansatz, self.ansatz.num_preparation)
        other._planned = ansatz.angles
        return other._with_ansatz(ansatz)

    def _check_extends_to(self, formula: Formula) -> None:
        if not self._cycle:
            raise ValueError(
                "all steps of this small model were compiled as one block, which does not extend "
                f"to {formula.steps} steps. Give compile_evolution repeatable=True."
            )
        if (formula.passes - self._formula.passes) % 2:
            raise ValueError(
                f"at order 1, {formula.steps} steps leave the modes in another order than "
                f"{self.steps}. Compile odd and even numbers of steps apart."
            )

    def _assigned(self, values: Mapping[Parameter, Angle]) -> "CompiledEvolution":
        """Binds the time and the factors' scales, so that ``at_times`` still works afterwards."""

        def with_scales(stretch: NativeStretch) -> NativeStretch:
            factors = [f._replace(scale=assign(f.scale, values)) for f in stretch.factors]
            return replace(stretch, factors=factors)

        other = copy.copy(self)
        other._head = list(map(with_scales, self._head))
        other._cycle = list(map(with_scales, self._cycle))
        other = other._with_formula(self._formula._replace(time=assign(self.time, values)))
        if self._has_planned_angles():
            return other
        return other.with_angles([assign(angle, values) for angle in self.ansatz.angles])

    @cached_property
    def _schedule(self) -> list[NativeStretch]:
        """The stretch of each pass."""
        stretches = list(schedule(self._head, self._cycle, self._formula.passes))
        if sum(stretch.stages for stretch in stretches) != len(self._formula.shares):
            raise ValueError("its stretches do not add up to its formula.")
        check_length(sum(len(stretch.pairs) for stretch in stretches), "two-qubit gates")
        check_length(sum(len(stretch.factors) for stretch in stretches), "factors")
        return stretches

    def _formula_ansatz(self, reference: FermionicAnsatz, num_preparation: int) -> FermionicAnsatz:
        """The factors of all passes as generators, on the modes and occupations of another."""
        shares = self._formula.shares
        rows = []
        angles = []
        # Equal angles are one object, so that a stretch that recurs is bound only once.
        products: dict[tuple[float, int], Angle] = {}
        first_stage = 0
        for stretch in self._schedule:
            for terms, scale, stage in stretch.factors:
                rows.append(terms)
                if stage == FIXED:
                    angles.append(scale)
                    continue
                share = shares[first_stage + stage]
                if (share, id(scale)) not in products:
                    products[share, id(scale)] = multiply(self.time, multiply(share, scale))
                angles.append(products[share, id(scale)])
            first_stage += stretch.stages
        return reference.with_terms(rows, angles, num_preparation=num_preparation)

    def _parts(self) -> list[tuple[QuantumCircuit, slice]]:
        parts = []
        first = 0
        for stretch in self._schedule:
            parts.append((stretch.circuit, slice(first, first + len(stretch.factors))))
            first += len(stretch.factors)
        return parts

    def _units(self) -> Sequence[float]:
        units: list[float] = []
        for stretch in self._schedule:
            units += stretch.units or [1.0] * len(stretch.factors)
        return units

    def _check_turnable(self, other: FermionicAnsatz) -> None:
        """Every factor has its gates, whatever its angle was."""

    def _pieces(self) -> Iterator[QuantumCircuit]:
        values = binding.slot_values(self.ansatz.angles, self._units())
        turned: list[Angle] = []
        for stretch, (_, own) in zip(self._schedule, self._parts(), strict=True):
            turned += [values[own.start + k] for k in stretch.turned]
        # A parameter that needs no gate stays, as a phase on |0⟩, so lists of values still fit.
        phases = self._template.copy_empty_like()
        for parameter in sorted(parameters_of(values) - parameters_of(turned), key=str):
            phases.rz(parameter, self._starts[0])
        yield phases
        yield from bound_stretches(self._schedule, values)

    def _check_gates(self) -> None:
        verifying.check_stretches(
            stretches=self._schedule,
            head_length=len(self._head),
            ansatz=self.ansatz,
            units=self._units(),
            mapping=self._final,
        )

    def _describe(self) -> Document:
        angles = None
        if not self._has_planned_angles():
            angles = list(map(describe_angle, self.ansatz.angles))
        body = {
            "num_modes": self.ansatz.num_modes,
            "occupied": list(self.ansatz.occupied),
            "time": describe_angle(self.time),
            "steps": self.steps,
            "order": self.order,
            "angles": angles,
            "head": list(map(files.describe_stretch, self._head)),
            "cycle": list(map(files.describe_stretch, self._cycle)),
            "candidates": {name: list(size) for name, size in self.candidates.items()},
        }
        if self.ansatz.num_preparation:
            body["num_preparation"] = self.ansatz.num_preparation
        if self.conventions != Conventions():
            body["conventions"] = self.conventions.to_dict()
        return body

    @classmethod
    def _restored_arguments(cls, document: Document) -> dict[str, Any]:
        num_modes = check_num_modes(document["num_modes"])
        width = index(document["num_qubits"])
        entries = [*document["head"], *document["cycle"]]
        # All angles are restored together, since equal names must become the same parameter.
        scales = [factor["scale"] for entry in entries for factor in entry["factors"]]
        angles = iter(restore_angles([document["time"], *scales, *(document["angles"] or ())]))
        formula = Formula.checked(next(angles), document["steps"], document["order"])
        stretches = [files.restore_stretch(entry, num_modes, width, angles) for entry in entries]
        head_length = len(document["head"])
        mapper = load_mapper(dict(document["mapper"]))
        reference = FermionicAnsatz(num_modes, document["occupied"], [])
        if "conventions" in document:
            reference = reference.with_conventions(Conventions.from_dict(document["conventions"]))
        return {
            "_head": stretches[:head_length],
            "_cycle": stretches[head_length:],
            "_formula": formula,
            "_reference": reference,
            "_num_preparation": index(document.get("num_preparation", 0)),
            "_mapper": mapper,
            "_placement": files.restore_placement(document, mapper, num_modes),
            "_method": document["method"],
            "_candidates": {str(name): Size(*row) for name, row in document["candidates"].items()},
            "_angles": None if document["angles"] is None else list(angles),
        }

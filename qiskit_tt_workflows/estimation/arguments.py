"""Checking what ``estimate`` is given, before any work."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.majoranas import Operator, check_operator
from qiskit_tt_workflows.estimation.planning.plan import PARTS, RETIRED_PARTS
from qiskit_tt_workflows.molecules.result import CompiledMolecule
from transpiler_passes import CompiledAnsatz, CompiledEvolution


class Question(NamedTuple):
    """What is asked, and in which shape the answer is wanted.

    Attributes:
        circuits: One for each point.
        operators: Checked.
        series: Whether the circuits came as a list.
        single: Whether one operator was given, and not a list or dict.
        keys: Those of the operators' dict, if they came in one.
    """

    circuits: list[CompiledAnsatz]
    operators: list[Operator]
    series: bool
    single: bool
    keys: list[Any] | None


def check_question(compiled: Any, operator: Any) -> Question:
    """The circuits and the operators as lists. ``Experiment`` describes both.

    Raises:
        TypeError: One is of the wrong kind.
        ValueError: One is symbolic, or they do not belong together.
    """
    if isinstance(compiled, CompiledMolecule):
        operator = compiled.hamiltonian if operator is None else operator
        compiled = compiled.compiled
    series = isinstance(compiled, list | tuple)
    circuits = list(compiled) if series else [compiled]
    _check_circuits(circuits)
    if operator is None:
        raise TypeError("give an operator. Only compile_molecule's result brings its own.")
    single = not isinstance(operator, list | tuple | dict)
    keys = list(operator) if isinstance(operator, dict) else None
    given = [operator] if single else list(operator)
    if keys is not None:
        given = [operator[key] for key in keys]
    if not given:
        raise ValueError("there is no operator to estimate.")
    operators = [check_operator(entry) for entry in given]
    for entry in operators:
        if entry.is_parameterized():
            raise ValueError("an operator has symbolic coefficients. Use assign_parameters first.")
        circuits[0].conventions.check(entry, circuits[0].ansatz.num_modes)
    return Question(circuits=circuits, operators=operators, series=series, single=single, keys=keys)


def _check_circuits(circuits: list[Any]) -> None:
    if not circuits:
        raise ValueError("there is no circuit to estimate.")
    for compiled in circuits:
        if not isinstance(compiled, CompiledAnsatz):
            raise TypeError(
                "expected a CompiledAnsatz, a list of them from at_times, or one CompiledMolecule, "
                f"not {type(compiled).__name__}."
            )
        if free := compiled.ansatz.parameters:
            advice = "compiled.assign_parameters(values)"
            if isinstance(compiled, CompiledEvolution):
                advice += ", or a symbolic time with compiled.at_times(times)"
            raise ValueError(
                f"the ansatz has {len(free)} unbound parameters, such as {free[0]}. Bind its "
                f"symbolic angles with {advice}."
            )
    first = _ending(circuits[0]) if len(circuits) > 1 else None
    for k, compiled in enumerate(circuits[1:], start=1):
        if _ending(compiled) != first:
            raise ValueError(
                f"circuit {k} of the list has other qubits, modes or first occupations than "
                "circuit 0. A list must come from one result's at_times or with_angles. Estimate "
                "other circuits in calls of their own."
            )


def _ending(compiled: CompiledAnsatz) -> tuple[Any, ...]:
    """What the circuits of a series must share, to share their terms and bases."""
    ansatz = compiled.ansatz
    mapping = (compiled.mapper.to_dict(), compiled.qubits)
    return mapping, ansatz.num_modes, ansatz.occupied, compiled.conventions


def check_options(shots: Any, without: Collection[str]) -> None:
    """Refuses shots that are no integer, and parts that do not exist."""
    if isinstance(shots, bool) or not isinstance(shots, int | np.integer):
        raise TypeError(f"shots must be an integer, not {shots!r}.")
    if isinstance(without, str) or set(without) - {*PARTS, *RETIRED_PARTS}:
        raise ValueError(f"without must list some of {PARTS}, not {without!r}.")

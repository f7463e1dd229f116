"""From compiled circuits and operators to a ``EstimatePlan``."""

from collections.abc import Collection, Sequence

import numpy as np
from qiskit.transpiler import Target

from qiskit_tt_mappers.algebra.majoranas import Operator
from qiskit_tt_mappers.algebra.strings import Z
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_workflows.estimation.circuits.folding import FOLDED_GATES
from qiskit_tt_workflows.estimation.circuits.gates import Rows, merged_rz_rows
from qiskit_tt_workflows.estimation.circuits.template import basis_change
from qiskit_tt_workflows.estimation.circuits.timing import decoupled
from qiskit_tt_workflows.estimation.planning.bases import choose_bases
from qiskit_tt_workflows.estimation.planning.control import Control, classical_control
from qiskit_tt_workflows.estimation.planning.plan import EstimatePlan, SeriesPoint
from qiskit_tt_workflows.estimation.planning.symmetries import Symmetries
from qiskit_tt_workflows.estimation.planning.terms import Expansion
from qiskit_tt_workflows.estimation.simulation.noise import DeviceNoise
from qiskit_tt_workflows.estimation.twins import choice, free_fermions
from qiskit_tt_workflows.estimation.waiting import WaitReport
from transpiler_passes import CompiledAnsatz, CompiledEvolution
from transpiler_passes.steps.rotations import live_generators

MAX_GATES = 300_000
"""Beyond this, no signal is left on any device, and a single job would pass Runtime's limits."""
MAX_SERIES_GATES = 3_000_000
"""The same for all circuits of a series together. Their plan takes about 1 GB."""


def make_plan(
    series: Sequence[CompiledAnsatz],
    operators: Sequence[Operator],
    *,
    without: Collection[str] = (),
    target: Target | None = None,
    progress: bool | None = False,
) -> EstimatePlan:
    """The plan for circuits that share their mapping, and whose angles are numbers.

    The rule for the correction: a time evolution, or any ansatz that is mostly hopping, is folded
    and extrapolated, since no solvable twin is near it. Other states are calibrated by twins.

    Args:
        series: The circuits.
        operators: Hermitian, with numbers for coefficients.
        without: The ``PARTS`` to leave out.
        target: The fit starts from its errors. If it has durations, idle qubits are decoupled.
        progress: As for ``WaitReport``.

    Raises:
        ValueError: An operator is not Hermitian, or something is beyond its limit of size.
    """
    first = series[0].ansatz
    generators = (row for compiled in series for row in live_generators(compiled.ansatz))
    symmetries = Symmetries.of(generators, first.num_modes)
    active = set().union(*(compiled.active_qubits for compiled in series))
    expansion = Expansion(series[0], operators, symmetries, active)
    terms = expansion.terms if "shift" in without else expansion.shifted()
    bases, diagonal = choose_bases(terms)

    with WaitReport("Planning", 2 * len(series), progress) as report:
        circuits = _gates_of(series, None if "decoupling" in without else target, report)
        free = any(
            isinstance(compiled, CompiledEvolution) or choice.suits_free_fermions(compiled.ansatz)
            for compiled in series
        )
        can_fold = all(name in FOLDED_GATES for gates in circuits for name, _, _ in gates)
        extrapolates = free and can_fold and "folding" not in without
        points = []
        for compiled, gates in zip(series, circuits, strict=True):
            if free:
                twins = choice.free_twins(compiled.ansatz, probes=not extrapolates)
            else:
                twins = choice.few_angle_twins(compiled.ansatz)
            if "probes" in without:
                twins = twins._replace(angles=twins.angles[: choice.FIRST_PROBE])
            points.append(_point(compiled.ansatz, gates, twins, expansion))
            report.count(1)

    conserved = np.zeros((len(terms.classes), 0))
    if extrapolates and "shift" not in without:
        conserved = np.ascontiguousarray(expansion.conserved_sums())
    filled = np.isin(range(first.num_modes), first.occupied)
    parity_letters = expansion.letters(expansion.parities)
    reads_occupations = np.isin(parity_letters, (0, Z)).all()
    decoder = parity_letters == Z
    return EstimatePlan(
        points=points,
        extrapolates=extrapolates,
        num_qubits=series[0].circuit.num_qubits,
        qubits=expansion.qubits,
        given=expansion.terms,
        terms=terms,
        bases=bases,
        diagonal=diagonal,
        symmetries=symmetries,
        conserved=conserved,
        decoder=decoder if reads_occupations else decoder[:0],
        offsets=np.array([parity.sign < 0 for parity in expansion.parities]) ^ filled,
        filled=filled,
        coupler_errors={} if target is None else _coupler_errors(circuits, target),
        without=sorted(without),
    )


def _gates_of(
    series: Sequence[CompiledAnsatz], target: Target | None, report: WaitReport
) -> list[Rows]:
    circuits = []
    total = 0
    for compiled in series:
        _check_length(compiled.two_qubit_gates, total)  # Before the gates take any memory.
        gates = compiled.gate_list()
        _check_length(len(gates), total)
        total += len(gates)
        basis_change({name for name, _, _ in gates})  # It refuses gates that cannot make one.
        gates = merged_rz_rows(gates)
        circuits.append(gates if target is None else decoupled(gates, target))
        report.count(1)
    return circuits


def _coupler_errors(circuits: list[Rows], target: Target) -> dict[tuple[int, int], float]:
    """For each pair of qubits, the largest error among the kinds of gate that it runs."""
    noise = DeviceNoise(target)
    gates = {(name, *qubits) for rows in circuits for name, qubits, _ in rows if len(qubits) == 2}
    errors: dict[tuple[int, int], float] = {}
    for name, a, b in sorted(gates):
        pair = (min(a, b), max(a, b))
        errors[pair] = max(errors.get(pair, 0.0), noise.error(name, (a, b)))
    return errors


def _check_length(gates: int, earlier: int) -> None:
    if gates > MAX_GATES:
        raise ValueError(
            f"the circuit has {gates:,} gates or more, but the limit is {MAX_GATES:,}. Use fewer "
            "steps or excitations."
        )
    if earlier + gates > MAX_SERIES_GATES:
        raise ValueError(
            f"the series has over {MAX_SERIES_GATES:,} gates in all. Estimate fewer times at once."
        )


def _point(
    ansatz: FermionicAnsatz, gates: Rows, twins: choice.Twins, expansion: Expansion
) -> SeriesPoint:
    values = twins.values(ansatz, expansion.masks) * expansion.signs
    known = np.ones(len(expansion.masks), bool)
    if twins.free and free_fermions.num_clustered(ansatz, twins.angles[choice.ANCHOR]):
        degrees = np.array([mask.bit_count() for mask in expansion.masks])
        known = degrees <= free_fermions.EXACT_DEGREE
    control = classical_control(ansatz, expansion.masks, truncate=not twins.free)
    if control is None:
        control = Control(kind="twin", values=values[choice.ANCHOR])
    else:
        control = control._replace(values=control.values * expansion.signs)
    norms = [sum(abs(term.weight) for term in row if term.mask) for row in ansatz.terms]
    return SeriesPoint(
        gates=gates,
        angles=twins.angles,
        norms=np.array(norms, float),
        values=values,
        known=known,
        free=twins.free,
        far=twins.far,
        control=control,
    )

"""Simulated annealing over Clifford circuits (arXiv:2502.11933)."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.strings import X, Y, Z
from qiskit_tt_mappers.annealing.columns import STEINER, WEIGHT, anneal
from qiskit_tt_mappers.annealing.driver import Outcome, Settings, run_chains
from qiskit_tt_mappers.annealing.objective import Objective

GATE_SETS = {
    "pairs": [(sigma, tau, 0) for sigma in (X, Y, Z) for tau in (X, Y, Z)],
    "cnot": [(Z, X, 0)],
    "cnot_h": [(Z, X, 0), (X, X, Y)],
    "cnot_h_s": [(Z, X, 0), (X, X, Y), (Z, X, Z)],
}
"""CNOT·H is C(X, X) and then H, which keeps Y. CNOT·S is the CNOT and then S, which keeps Z."""
SWAP = (0, 0, 0)
_HOT = (1 / 13, 1 / 15, 1 / 11, 1 / 18)
"""Each chain's first temperature, as a share of a local minimum's cost per qubit."""
_WARM = (1 / 15.5, 1 / 16.5, 1 / 13, 1 / 16)
"""Later cycles linger here: hot enough to cross barriers, cool enough to stay in a narrow basin."""
_COLD = 1 / 55
_MAX_REMEMBERED_MODES = 400
_CHAIN_TIME, _ROUND_TIME = 7.5e9, 2e8


class LogSchedule(NamedTuple):
    """The paper's schedule: β(t) = log(c1 + c2·t)·c3 / cost after move ``t_min``, and 0 before.

    Without ``c3``, it is set from the number of modes.
    """

    c1: float = 2.0
    c2: float = 1e-4
    c3: float | None = None
    t_min: int = 0


@dataclass(frozen=True, eq=False)
class Walker:
    """A chain: where it is, and the best place that it has been."""

    columns: Array
    cost: float
    best: Array
    best_cost: float


def gate_table(gates: str, preserve_fock: bool, kind: int) -> Array:
    """Rows (σ, τ, ρ) for ``apply_gate``."""
    if gates not in GATE_SETS:
        raise ValueError(f"gates must be one of {tuple(GATE_SETS)}, not {gates!r}.")
    rows = [row for row in GATE_SETS[gates] if row[0] == Z or not preserve_fock]
    if gates != "pairs" and len(rows) < len(GATE_SETS[gates]):
        raise ValueError(f"the gates {gates!r} break Fock states. Pass preserve_fock=False too.")
    return np.array(rows + [SWAP] * (kind == STEINER), np.int64)


def move_time(objective: Objective) -> float:
    """A model of the nanoseconds that a move takes. Budgets count moves, never the clock."""
    return (36, 60, 400)[objective.kind] + objective.words * (0.65, 6, 700)[objective.kind]


def walk(
    objective: Objective,
    walker: Walker,
    gates: Array,
    temperatures: Array,
    block: int,
    random: np.random.Generator,
    *,
    relative: bool = False,
) -> Walker:
    """Makes ``block`` moves at each temperature."""
    columns, best, size = walker.columns.copy(), walker.best.copy(), objective.num_modes
    totals = np.array([walker.cost, walker.best_cost])
    slow = objective.kind != WEIGHT or objective.words > 16
    side = size if slow and size <= _MAX_REMEMBERED_MODES else 0
    anneal(
        columns,
        best,
        totals,
        objective.kernel_cost(columns),
        gates.copy(),
        temperatures,
        relative,
        block,
        random.integers(1 << 64, dtype=np.uint64),
        np.empty(size * size, np.int32),
        np.zeros((side, side, len(gates), 2)),
        np.ones(size, np.int64),
    )
    return Walker(columns, float(totals[0]), best, float(totals[1]))


@dataclass(frozen=True, eq=False)
class _Annealing:
    """A chain makes ``rounds`` × ``blocks`` × ``block`` moves, and cools ``cycles`` times."""

    objective: Objective
    gates: list[Array]
    settings: Settings
    schedule: LogSchedule | None
    scale: float
    rounds: int
    blocks: int
    block: int
    cycles: int

    def advance(self, walker: Walker, chain: int, number: int) -> Walker:
        times, span = number * self.blocks + np.arange(self.blocks), self.rounds * self.blocks
        if self.schedule is None:
            progress = (times * self.cycles % span + self.cycles) / span
            scale, hot, cooled = self.scale, _HOT[chain], progress**1.4
            if self.cycles > 3 and times[0] * self.cycles >= span:
                scale, hot = walker.best_cost / self.objective.num_modes, _WARM[chain]
                cooled = progress**5
            temperatures = scale * hot * (_COLD / hot) ** cooled
            temperatures[progress > 0.98] = 0
        else:
            c1, c2, c3, t_min = self.schedule
            moves, factor = times * self.block, c3 or 4.0 * self.objective.num_modes
            temperatures = 1 / np.maximum(
                np.log(c1 + c2 * moves) * factor * (moves >= t_min), 1e-12
            )
        random, relative = self.settings.random(chain, number), self.schedule is not None
        return walk(
            self.objective,
            walker,
            self.gates[chain],
            temperatures,
            self.block,
            random,
            relative=relative,
        )


def anneal_columns(
    objective: Objective,
    columns: Array,
    gates: Array,
    settings: Settings,
    schedule: LogSchedule | None,
) -> Outcome[Walker]:
    """Anneals several chains from the same start."""
    if schedule and not (schedule.c1 >= 1 and schedule.c2 >= 0 and (schedule.c3 or 1) > 0):
        raise ValueError(f"a schedule needs c1 ≥ 1, c2 ≥ 0 and c3 > 0, but is {schedule}.")
    total, size, each = objective.total(columns), objective.num_modes, move_time(objective)
    start = Walker(columns, total, columns, total)
    moves = settings.effort * min(800 * size**4, _CHAIN_TIME * np.clip(size / 100, 1, 6) / each)
    if not moves:
        return Outcome([start], [total])
    block = math.ceil(min(max(1000, 4 * size * size), moves / 50, _ROUND_TIME / each))
    rounds = math.ceil(max(4, moves * each / _ROUND_TIME))
    # A quench finds the scale of the costs. It is bounded, so that it adds no long wait.
    length = math.ceil(min(32 * size * size, moves / 4, 5 * _ROUND_TIME / each) / block)
    tables, random = [gates] * len(_HOT), settings.random(len(_HOT))
    try:
        quenched = walk(objective, start, gates, np.zeros(length), block, random)
        scale = quenched.best_cost / size
        if len(gates) >= len(GATE_SETS["pairs"]):
            # Where the moves that preserve Fock states do as well in a trial, they mix faster.
            fewer = gates[np.isin(gates[:, 0], (0, Z))]
            trial = math.ceil(min(moves / 20, 2 * _ROUND_TIME / each) / block)
            cooling = scale * np.geomspace(_HOT[0], _COLD, trial)
            costs = [
                walk(objective, start, g, cooling, block, random).best_cost for g in (fewer, gates)
            ]
            tables[:-1] = [fewer if costs[0] < 1.05 * costs[1] else gates] * (len(_HOT) - 1)
    except KeyboardInterrupt:
        return Outcome([start], [total], interrupted=True)
    start = replace(start, best=quenched.best, best_cost=quenched.best_cost)
    cycles, blocks = max(1, int(moves / (25_000 * size * size))), math.ceil(moves / rounds / block)
    task = _Annealing(objective, tables, settings, schedule, scale, rounds, blocks, block, cycles)
    outcome = run_chains(
        task.advance, [start] * len(_HOT), rounds, settings, "annealing", keep_on_interrupt=True
    )
    outcome.history[:1] = [total, start.best_cost]
    return outcome

"""Simulated annealing over Clifford circuits (arXiv:2502.11933)."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.strings import X, Y, Z
from qiskit_tt_mappers.annealing.columns import (
    SIGMA,
    STEINER,
    WEIGHT,
    WEIGHTED,
    Course,
    Workspace,
    anneal,
)
from qiskit_tt_mappers.annealing.driver import Outcome, Settings, run_chains
from qiskit_tt_mappers.annealing.metropolis import cooling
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
"""The last temperature. Below it hardly a rise is taken, and the moves would be wasted."""
_FIRST_PACE, _LATER_PACE = 1.4, 5
"""Powers of a cycle's progress. A higher one stays hot for longer, and then cools faster."""
_FROZEN = 0.98
"""After this share of a cycle only descents are taken, so that it ends in a local minimum."""
_CYCLE_MOVES = 25_000
"""Moves per pair of qubits in one cycle. A longer cooling gains less than another cycle."""
_FEW_CYCLES = 3
"""With no more cycles than this, each is a fresh start, and none lingers."""
_MOVES_PER_SIZE = 800
"""Times modes⁴, the moves of a chain on a small problem: more would find the same minimum."""
_CHAIN_TIME = 7.5e9
"""The modelled nanoseconds of a chain at effort 1: the wait against the weight."""
_USUAL_MODES, _MAX_STRETCH = 100, 6
"""A chain's time grows with the modes beyond the usual, up to this factor."""
_ROUND_TIME = 2e8
"""The modelled nanoseconds of a round: a quick answer to Ctrl-C against the cost of each call."""
_MIN_ROUNDS, _MIN_BLOCKS = 4, 50
"""Even a short chain has a history, and enough temperatures to cool smoothly."""
_MIN_BLOCK, _BLOCK_SWEEPS = 1000, 4
"""A block's least moves, and its moves per pair: fresh lists of pairs against their cost."""
_QUENCH_SWEEPS, _QUENCH_SHARE, _QUENCH_ROUNDS = 32, 4, 5
"""A quench's moves per pair, kept within a quarter of a chain and five rounds."""
_TRIAL_SHARE, _TRIAL_ROUNDS = 20, 2
"""A trial of a set of gates is kept within a twentieth of a chain and two rounds."""
_TRIAL_MARGIN = 1.05
"""A trial is short and noisy, so the larger set of gates must win by this factor."""
_LOG_FACTOR = 4.0
"""``LogSchedule.c3`` per mode, if none is given: where β meets the range of the usual cooling."""
_MAX_REMEMBERED_MODES, _CHEAP_WORDS = 400, 16
"""Remembering changes takes modes² memory, and is slower than counting so few words again."""
_MOVE_TIME = {WEIGHT: (36, 0.65), WEIGHTED: (60, 6), STEINER: (400, 700)}
"""Measured nanoseconds of a move: a fixed part, and a part per word of terms."""


class LogSchedule(NamedTuple):
    """The paper's schedule: β(t) = log(c1 + c2·t)·c3 / cost after move ``t_min``, and 0 before.

    Attributes:
        c1: At least 1. It sets the first β.
        c2: At least 0. It sets how fast β grows.
        c3: Positive. By default it is set from the number of modes.
        t_min: The number of moves at the start that are all taken.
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
    rows = [row for row in GATE_SETS[gates] if row[SIGMA] == Z or not preserve_fock]
    if gates != "pairs" and len(rows) < len(GATE_SETS[gates]):
        raise ValueError(f"the gates {gates!r} break Fock states. Pass preserve_fock=False too.")
    return np.array(rows + [SWAP] * (kind == STEINER), np.int64)


def move_time(objective: Objective) -> float:
    """A model of the nanoseconds that a move takes. Budgets count moves, never the clock."""
    fixed, per_word = _MOVE_TIME[objective.kind]
    return fixed + objective.words * per_word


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
    slow = objective.kind != WEIGHT or objective.words > _CHEAP_WORDS
    side = size if slow and size <= _MAX_REMEMBERED_MODES else 0
    room = Workspace(
        pairs=np.empty(size * size, np.int32),
        known=np.zeros((side, side, len(gates), 2)),
        clocks=np.ones(size, np.int64),
    )
    counter = random.integers(1 << 64, dtype=np.uint64)
    course = Course(gates.copy(), temperatures, block, relative, counter)
    cost = objective.kernel_cost(columns)
    total, lowest = anneal(columns, walker.cost, best, walker.best_cost, cost, course, room)
    return Walker(columns, total, best, lowest)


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
            scale, hot, cooled = self.scale, _HOT[chain], progress**_FIRST_PACE
            if self.cycles > _FEW_CYCLES and times[0] * self.cycles >= span:
                scale, hot = walker.best_cost / self.objective.num_modes, _WARM[chain]
                cooled = progress**_LATER_PACE
            temperatures = cooling(cooled, hot, _COLD, scale)
            temperatures[progress > _FROZEN] = 0
        else:
            c1, c2, c3, t_min = self.schedule
            moves, factor = times * self.block, c3 or _LOG_FACTOR * self.objective.num_modes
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
    stretch, sweep = np.clip(size / _USUAL_MODES, 1, _MAX_STRETCH), size * size
    moves = settings.effort * min(_MOVES_PER_SIZE * size**4, _CHAIN_TIME * stretch / each)
    if not moves:
        return Outcome([start], [total])
    wanted = max(_MIN_BLOCK, _BLOCK_SWEEPS * sweep)
    block = math.ceil(min(wanted, moves / _MIN_BLOCKS, _ROUND_TIME / each))
    rounds = math.ceil(max(_MIN_ROUNDS, moves * each / _ROUND_TIME))
    # A quench finds the scale of the costs. It is bounded, so that it adds no long wait.
    quench = min(_QUENCH_SWEEPS * sweep, moves / _QUENCH_SHARE, _QUENCH_ROUNDS * _ROUND_TIME / each)
    length = math.ceil(quench / block)
    tables, random = [gates] * len(_HOT), settings.random(len(_HOT))
    try:
        quenched = walk(objective, start, gates, np.zeros(length), block, random)
        scale = quenched.best_cost / size
        if len(gates) >= len(GATE_SETS["pairs"]):
            # Where the moves that preserve Fock states do as well in a trial, they mix faster.
            fewer = gates[np.isin(gates[:, SIGMA], (SWAP[SIGMA], Z))]
            trial = math.ceil(min(moves / _TRIAL_SHARE, _TRIAL_ROUNDS * _ROUND_TIME / each) / block)
            heat = cooling(np.linspace(0, 1, trial), _HOT[0], _COLD, scale)
            with_fewer, with_all = (
                walk(objective, start, g, heat, block, random).best_cost for g in (fewer, gates)
            )
            chosen = fewer if with_fewer < _TRIAL_MARGIN * with_all else gates
            tables[:-1] = [chosen] * (len(_HOT) - 1)
    except KeyboardInterrupt:
        return Outcome([start], [total], interrupted=True)
    start = replace(start, best=quenched.best, best_cost=quenched.best_cost)
    cycles, blocks = max(1, int(moves / (_CYCLE_MOVES * sweep))), math.ceil(moves / rounds / block)
    task = _Annealing(objective, tables, settings, schedule, scale, rounds, blocks, block, cycles)
    outcome = run_chains(
        task.advance, [start] * len(_HOT), rounds, settings, "annealing", keep_on_interrupt=True
    )
    outcome.history[:1] = [total, start.best_cost]
    return outcome

"""The one annealing driver: independent chains, advanced in rounds through joblib.

A round is a pure function of a chain and the round's number. So the result does not depend on
where or how often a round runs: on one thread, on many, or again after a Dask worker dies.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Generic, Protocol, TypeVar

import joblib
import numpy as np

from qiskit_tt_mappers.annealing.interrupts import request_stop, stop_requested
from qiskit_tt_mappers.progress import Progress

MAX_EFFORT = 10_000
OBJECTIVES = ("balanced", "gates", "depth", "error")


class Chain(Protocol):
    """The state of one search."""

    @property
    def best_cost(self) -> float:
        """The lowest cost that it has met."""


C = TypeVar("C", bound=Chain)


def check_seed(seed: Any) -> int:
    """The one meaning of a seed: an integer fixes the result, and None draws a fresh one."""
    if seed is None:
        seed = np.random.SeedSequence().entropy
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise ValueError(f"seed must be None or an integer of 0 or more, not {seed!r}.")
    return int(seed)


@dataclass(frozen=True)
class Settings:
    """What every search takes. A seed of ``None`` is replaced by a fresh one."""

    seed: Any = None
    effort: float = 1.0
    n_jobs: int | None = None
    progress: bool | None = None
    objective: str = "balanced"

    def __post_init__(self) -> None:
        if self.objective not in OBJECTIVES:
            raise ValueError(f"objective must be one of {OBJECTIVES}, not {self.objective!r}.")
        object.__setattr__(self, "seed", check_seed(self.seed))
        if not isinstance(self.effort, Real) or not 0 <= self.effort <= MAX_EFFORT:
            raise ValueError(f"effort must be from 0 to {MAX_EFFORT:,}, not {self.effort!r}.")
        if self.n_jobs is not None and (not isinstance(self.n_jobs, int) or self.n_jobs == 0):
            raise ValueError(f"n_jobs must be None or a non-zero integer, not {self.n_jobs!r}.")

    def random(self, *place: int) -> np.random.Generator:
        """The generator of one place, such as a chain and a round."""
        return np.random.default_rng([int(self.seed), *place])


@dataclass
class Outcome(Generic[C]):
    """The chains after the last whole round, and the best cost before and after each round."""

    chains: list[C]
    history: list[float] = field(default_factory=list)
    interrupted: bool = False

    @property
    def best(self) -> C:
        """The first chain with the lowest cost."""
        return min(self.chains, key=lambda chain: chain.best_cost)


def run_chains(
    advance: Callable[[C, int, int], C],
    chains: Sequence[C],
    rounds: int,
    settings: Settings,
    label: str,
    *,
    regroup: Callable[[list[C], int], list[C]] | None = None,
    keep_on_interrupt: bool = False,
) -> Outcome[C]:
    """Calls ``advance(chain, chain number, round number)`` on every chain in every round.

    ``regroup`` may replace chains between rounds, but must keep the best.
    """
    outcome = Outcome(list(chains))
    outcome.history.append(outcome.best.best_cost)
    jobs = settings.n_jobs or joblib.parallel.get_active_backend()[1] or -1
    with Progress(label, total=rounds, shown=settings.progress) as bar:
        try:
            with joblib.Parallel(jobs, prefer="threads", batch_size=1) as parallel:
                for number in range(rounds):
                    advanced = parallel(
                        joblib.delayed(advance)(chain, k, number)
                        for k, chain in enumerate(outcome.chains)
                    )
                    outcome.chains = regroup(advanced, number) if regroup else advanced
                    outcome.history.append(best := outcome.best.best_cost)
                    bar.advance(note=f"best {best:g}" if math.isfinite(best) else None)
                    if stop_requested():
                        outcome.interrupted = True
                        break
        except KeyboardInterrupt:
            if not (request_stop() or keep_on_interrupt):
                raise
            outcome.interrupted = True
    return outcome

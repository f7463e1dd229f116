"""Searching placements and tactics for the router, by the size of the routed circuit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.annealing.driver import Settings, run_chains
from qiskit_tt_mappers.annealing.interrupts import stop_requested
from qiskit_tt_mappers.annealing.metropolis import accepts, cooling
from transpiler_passes.frame_search.budget import count_chains
from transpiler_passes.routing.placement import Attraction, anneal_places
from transpiler_passes.routing.router import SWAPS_PER_SEED, Tactics, route
from transpiler_passes.routing.state import Chip, Run, Work
from transpiler_passes.steps.objective import DEPTH_EXPONENTS
from transpiler_passes.steps.schedule import Lists

_ROUNDS = 8
"""Chains compare notes between rounds. More leave too little work for each task."""
_PLACING_ROUNDS = 3
"""The first rounds try fresh placements, and the rest improve the best."""
_EXCHANGE_TIME = 3.5e-8
"""The modelled seconds for one exchange of two qubits in a placement."""
_PARTNER_TIME = 6e-9
"""What each partner of a qubit adds to that."""
_CALL_TIME = 6.5e-5
"""The seconds for one routing with no swaps."""
_BLOCK_TIME = 7e-8
"""What each of its blocks adds."""
_PULL_TIME = 7e-7
"""The seconds of one swap, for each block on a qubit."""
_MAX_CROWD = 12
"""More blocks on a qubit than this add no time."""
_EDGE_TIME = 2e-9
"""What each coupler adds to a swap."""
_EXCHANGES_PER_QUBIT = (300, 30_000)
"""Fewer leave a placement tangled, and beyond these a fresh start gains more."""
_HOT = 2.0
_COLD = 0.1
"""A placement melts at the first of these temperatures, in couplers, and freezes at the second."""
_STRETCH = 1 << 20
"""The exchanges in one call of the kernel. More take memory, and delay Ctrl-C."""
_RETURN_GATES = 2.2
"""The gates that it takes to bring a qubit one coupler nearer to where it started."""
_LOWEST = Tactics(exponent=0.2, thrift=0.0, haste=0.0, foresight=0.05, noise=0.02)
_HIGHEST = Tactics(exponent=1.2, thrift=1.5, haste=0.15, foresight=0.9, noise=0.6)
"""The range of tactics that is searched. Beyond it the router has to force most blocks."""
_FIRST_TACTICS = (Tactics(), Tactics(haste=0.055), Tactics(haste=0.055, foresight=0.2))
"""A search starts from the best of these. A short one would not find the others by itself."""
_TACTICS = 0.2
"""The chance that a change is of the tactics. Larger changes succeed less often."""
_REVERSAL = 0.03
"""The chance that it starts the qubits where they ended."""
_CLOSE_CALLS = 0.35
"""The chance that it decides some close calls anew. All other changes exchange two qubits."""
_SPREADS = (0.05, 0.3)
"""The shares of their range by which tactics change: to refine them, or to leave a local best."""
_SLACK = 0.004
"""The first temperature of the search among routings, as a share of the cost."""
_ANNEALING_SHARE = 0.6
"""Of what is left of a placing round, for the next placement. Less tries more, and hastier ones."""
_PRICE_EXPONENTS = (0.7, 1.5)
"""A link costs its length to a power in this range. Low ones give up a few links for the rest."""
_RETURN_DEPTH = 4
"""The layers that the way back takes, for each coupler that the farthest qubit is from home."""


@dataclass(frozen=True, eq=False)
class Routing:
    """All that decides one routing, and how good that is."""

    places: Array
    tactics: Tactics
    seeds: Array
    cost: float = math.inf
    run: Run | None = None

    @property
    def best_cost(self) -> float:
        """The cost, for the driver."""
        return self.cost


@dataclass(frozen=True, eq=False)
class RouteSearch:
    """One problem for the router. With no ``attraction`` the qubits start where they are."""

    work: Work
    chip: Chip
    attraction: Attraction | None
    neighbours: Lists
    must_return: bool
    idle_error: float
    """The error of all qubits in one layer."""
    settings: Settings
    seconds: float

    def best(self, starts: Sequence[Routing] = ()) -> Routing:
        """The best routing that the budget finds, from nothing or from the best of earlier ones."""
        size = len(self.chip.distances)
        if not starts:
            seeds = np.zeros(1, np.uint64)
            starts = [Routing(np.arange(size), tactics, seeds) for tactics in _FIRST_TACTICS]
        first = min(map(self._routed, starts), key=lambda routing: routing.cost)
        if first.run is not None and not self._swaps(first) and self.settings.objective != "error":
            return first
        chains = [first] * count_chains(self.settings)
        if self._may_place:
            # A fresh placement cannot beat one that was refined, until it has been refined too.
            chains = [replace(first, cost=math.inf) for _ in chains]
            if len(chains) > 2:
                chains[-1] = replace(chains[-1], tactics=Tactics())
        # Even the shortest round tries one routing.
        affordable = self.seconds / len(chains) / self._time(first)
        rounds = int(np.clip(affordable, 1, _ROUNDS))
        advance = partial(self._advance, rounds=rounds)
        regroup = partial(_follow_leaders, earlier=first)
        found = run_chains(advance, chains, rounds, self.settings, "Routing", regroup=regroup).best
        return min(first, found, key=lambda routing: routing.cost)

    @property
    def _may_place(self) -> bool:
        """A search for few gates or little depth is short, and only refines its start."""
        return self.attraction is not None and self.settings.objective in ("balanced", "error")

    def _advance(self, current: Routing, chain: int, number: int, *, rounds: int) -> Routing:
        random = self.settings.random(chain, number)
        best = current
        seconds = self.seconds / rounds / count_chains(self.settings)
        is_placing = self._may_place and number / rounds < _PLACING_ROUNDS / _ROUNDS
        while seconds > 0 and not stop_requested():
            if is_placing:
                places, spent = self._placed(random, seconds)
                other = replace(current, places=places)
                seconds -= spent
            else:
                other = self._mutated(current, random)
            other = self._routed(other, best)
            seconds -= self._time(other if other.run else best)
            temperature = _SLACK * (1 - number / rounds) * current.cost
            rise = 0.0 if other.cost == current.cost else other.cost - current.cost
            if accepts(rise, temperature, random.random()):
                current = other
                best = min(current, best, key=lambda routing: routing.cost)
        return best

    def _swaps(self, trial: Routing) -> int:
        return 0 if trial.run is None else int(trial.run.totals["swaps"][0])

    def _time(self, trial: Routing) -> float:
        blocks = _BLOCK_TIME * len(self.work.needs)
        return _CALL_TIME + blocks + self._swaps(trial) * self._swap_time

    @cached_property
    def _swap_time(self) -> float:
        crowd = min(float(np.diff(self.work.blocks.starts).max()), _MAX_CROWD)
        return _PULL_TIME * crowd * (self.work.width / 2) ** 2 + _EDGE_TIME * len(self.chip.edges)

    @cached_property
    def _diameter(self) -> int:
        return int(self.chip.distances.max())

    def _placed(self, random: np.random.Generator, seconds: float) -> tuple[Array, float]:
        assert self.attraction is not None
        degrees, size = np.diff(self.attraction.partners.starts), len(self.chip.distances)
        used, each = (
            np.count_nonzero(degrees),
            _EXCHANGE_TIME + _PARTNER_TIME * degrees[degrees > 0].mean(),
        )
        count = int(used * np.clip(_ANNEALING_SHARE * seconds / each / used, *_EXCHANGES_PER_QUBIT))
        places, exponent = random.permutation(size), random.uniform(*_PRICE_EXPONENTS)
        heat = math.sqrt(degrees[degrees > 0].mean()) * 3 ** (exponent - 1)
        prices = np.arange(size + 1.0) ** exponent
        # In stretches, so that the temperatures take little memory and Ctrl-C is seen.
        for start in range(0, count, _STRETCH):
            if not stop_requested():
                progress = np.arange(start, min(count, start + _STRETCH)) / count
                temperatures = cooling(progress, _HOT, _COLD, heat)
                seed = random.integers(1 << 64, dtype=np.uint64)
                arrays = (self.attraction, self.neighbours, self.chip.distances, prices)
                anneal_places(places, *arrays, temperatures, seed)
        return places, count * each

    def _mutated(self, trial: Routing, random: np.random.Generator) -> Routing:
        choice = random.random()
        if choice < _TACTICS or trial.run is None:
            spread = _SPREADS[random.integers(len(_SPREADS))]
            shifts = (spread * random.normal(size=len(_LOWEST))).tolist()
            rows = zip(trial.tactics, shifts, _LOWEST, _HIGHEST, strict=True)
            values = (min(max(v + shift * (high - low), low), high) for v, shift, low, high in rows)
            return replace(trial, tactics=Tactics(*values))
        if self.attraction is not None and choice < _TACTICS + _REVERSAL:
            return replace(trial, places=trial.run.places)
        if self.attraction is not None and choice < 1 - _CLOSE_CALLS:
            places, holders = trial.places.copy(), np.argsort(trial.places)
            links = self.attraction.partners.items
            qubit = links[random.integers(len(links))]
            place = places[qubit]
            for _ in range(random.integers(1, 3)):
                first, last = self.neighbours.starts[place : place + 2]
                place = self.neighbours.items[random.integers(first, last)]
            places[holders[place]], places[qubit] = places[qubit], place
            return replace(trial, places=places)
        swaps = self._swaps(trial)
        seeds = np.resize(trial.seeds, max(len(trial.seeds), 1 + swaps // SWAPS_PER_SEED))
        seeds[random.integers(1 + swaps // SWAPS_PER_SEED)] = random.integers(1 << 63)
        return replace(trial, seeds=seeds)

    def _routed(self, trial: Routing, rival: Routing | None = None) -> Routing:
        """The trial with its run and cost. It gives up at twice the rival's events."""
        count = len(self.work.needs)
        most = count * self.work.width * self._diameter
        if rival is not None and rival.run is not None:
            most = min(most, 2 * int(rival.run.totals["events"][0]))
        run = route(self.work, self.chip, trial.places, trial.tactics, trial.seeds, most)
        if run is None:
            return replace(trial, cost=math.inf, run=None)
        gates, depth, error = run.totals["gates"][0], run.times.max(), run.totals["error"][0]
        if self.must_return:
            away = self.chip.distances[trial.places, run.places]
            back = _RETURN_GATES * away.sum()
            gates, depth, error = (
                gates + back,
                depth + _RETURN_DEPTH * away.max(),
                error * (1 + back / gates),
            )
        exponent = DEPTH_EXPONENTS[self.settings.objective]
        cost = (gates * float(depth) ** exponent) ** (1 / (1 + exponent))
        if self.settings.objective == "error":
            cost = error + depth * self.idle_error
        return replace(trial, cost=float(cost), run=run)


def _follow_leaders(trials: list[Routing], number: int, *, earlier: Routing) -> list[Routing]:
    """Late in the search, the worse half of the chains takes over from the better half.

    The best routing of earlier searches competes from then on.
    """
    if number < _ROUNDS // 2:
        return trials
    rivals = [*trials, earlier] if number == _ROUNDS // 2 + 1 else trials
    ranked = sorted(rivals, key=lambda trial: trial.cost)
    return (ranked[: (len(trials) + 1) // 2] * 2)[: len(trials)]

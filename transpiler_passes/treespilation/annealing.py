"""The annealing loop of treespilation, for the Pauli cost and for any other."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qiskit_tt_mappers.algebra import bits
from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.hermitian import Term
from qiskit_tt_mappers.annealing.driver import Settings, run_chains
from qiskit_tt_mappers.annealing.metropolis import accepts, cooling
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import new_memo, wiring_of
from qiskit_tt_mappers.encodings.bonsai import PlacedTree, grow_bonsai
from qiskit_tt_mappers.encodings.tree import TernaryTree
from qiskit_tt_mappers.mappers.ternary_tree import TernaryTreeMapper
from transpiler_passes.steps.rotations import mapped_rotations
from transpiler_passes.treespilation.circuit_costs import CIRCUIT_COSTS
from transpiler_passes.treespilation.monomials import LADDER, plain_monomials, shared_monomials
from transpiler_passes.treespilation.moves import SEARCHES, chance, from_array, propose, to_array
from transpiler_passes.treespilation.pauli_cost import PauliCost, TreeWorkspace, anneal_tree

TreeCost = Callable[[TernaryTreeMapper, list[int]], float]
"""A cost of a mapper and of the device qubit of each of its qubits."""
COSTS = ("pauli", "shared", *CIRCUIT_COSTS)
_CHAINS, _ROUNDS = 4, 12
"""Chains trade depth for variety, and rounds a quick answer to Ctrl-C for the cost of each call."""
_MAX_ROUND_MOVES = 1 << 24
"""A round holds one temperature a move, so this bounds its memory."""
_HOT, _CUSTOM_HOT, _REFINING_HOT, _COLD = 1.0, 0.5, 0.1, 0.02
"""Temperatures, as shares of a typical rise. The fewer moves a search has, the cooler it starts."""
_PROBES = 24
"""The moves that measure a typical rise: a steady median against the calls of a slow cost."""
_CUSTOM_MOVES = 2400
"""A chain's moves under a user's cost, which takes seconds in all if a call takes a millisecond."""
_PAULI_MOVES, _PAULI_WORK, _MIN_PAULI_MOVES = 4000, 4e8, 2e4
"""Moves per pair of modes, cut where moves × recounted rows would pass the work, but never to 0."""
_ROWS_PER_MODE = 4
"""Writing a mode's two strings takes about as long as recounting this many terms."""
_MIN_REGION = 64
"""The tree may wander over this many qubits: one word a string, and room to change its shape."""
_PATH_STARTS = 64
"""The qubits from which a Jordan-Wigner chain is tried: a shorter path against the time."""


@dataclass(frozen=True, eq=False)
class _Chain:
    nodes: Array
    cost: float
    best: Array
    best_cost: float


@dataclass(frozen=True, eq=False)
class _TreeProblem:
    """What all chains share. Qubit k of ``graph`` is ``region[k]`` on the device."""

    graph: DeviceGraph
    region: list[int]
    generators: Sequence[Sequence[Term]]
    moves: Array
    settings: Settings
    cost: TreeCost | str
    masks: Array
    counts: Array
    per_round: int = 0
    hot: float = 1.0
    cold: float = 1.0

    def placed(self, nodes: Array) -> PlacedTree:
        tree, qubits = from_array(nodes)
        return PlacedTree(tree, tuple(self.region[qubit] for qubit in qubits))

    def price(self, nodes: Array) -> float:
        if callable(self.cost):
            tree, qubits = self.placed(nodes)
            value = float(self.cost(TernaryTreeMapper(tree), list(qubits)))
            if math.isnan(value):
                raise ValueError("the cost function returned NaN.")
            return value
        if self.cost == "pauli":
            unpriced = _Chain(nodes, math.inf, nodes, math.inf)
            return self._in_kernel(unpriced, np.zeros(0), np.zeros(1, np.uint64)).cost
        tree, qubits = from_array(nodes)
        rotations = mapped_rotations(self.generators, tree.encoding())
        strings = [rotation.string.relabelled(qubits) for rotation in rotations]
        return CIRCUIT_COSTS[self.cost].gates(strings, self.graph)

    def advance(self, chain: _Chain, index: int, number: int) -> _Chain:
        counter = self.settings.random(index, number).integers(1 << 64, size=1, dtype=np.uint64)
        progress = (number + np.arange(self.per_round) / self.per_round) / _ROUNDS
        temperatures = cooling(progress, self.hot, self.cold)
        if self.cost == "pauli":
            return self._in_kernel(chain, temperatures, counter)
        for temperature in temperatures:
            trial = chain.nodes.copy()
            made = propose(trial, self.moves, self.graph.distances, counter)
            if made and (trial != chain.nodes).any():
                cost = self.price(trial)
                if accepts(float(cost - chain.cost), temperature, chance(counter)):
                    chain = replace(chain, nodes=trial, cost=cost)
                if cost < chain.best_cost:
                    chain = replace(chain, best=trial, best_cost=cost)
        return chain

    def _in_kernel(self, chain: _Chain, temperatures: Array, counter: Array) -> _Chain:
        nodes, best = chain.nodes.copy(), chain.best.copy()
        # Copies, as a read-only array from a worker pool would compile the kernel anew.
        cost = PauliCost(self.masks.copy(), self.counts.copy(), wiring_of(self.graph), new_memo())
        room = TreeWorkspace.of(nodes, cost)
        total, lowest = anneal_tree(
            nodes, best, chain.best_cost, cost, self.moves.copy(), temperatures, counter, room
        )
        return _Chain(nodes, float(total), best, float(lowest))

    def typical_rise(self, nodes: Array) -> float:
        """The median of what a move changes, which sets the temperatures."""
        counter = self.settings.random(_CHAINS).integers(1 << 64, size=1, dtype=np.uint64)
        here, trials = self.price(nodes), [nodes.copy() for _ in range(_PROBES)]
        made = [
            trial for trial in trials if propose(trial, self.moves, self.graph.distances, counter)
        ]
        rises = [rise for trial in made if 0 < (rise := abs(self.price(trial) - here)) < math.inf]
        return float(np.median(rises)) if rises else 1.0


def treespile(
    num_modes: int,
    generators: Sequence[Sequence[Term]],
    device: DeviceGraph,
    settings: Settings,
    *,
    search: str = "connected",
    cost: TreeCost | str = "pauli",
) -> tuple[PlacedTree, list[float]]:
    """Anneals a tree and its place, from the device's Bonsai tree.

    Args:
        num_modes: The size of the tree.
        generators: The terms of each generator, in the circuit's order.
        device: The graph to place it on.
        settings: The seed, effort and workers.
        search: One of ``SEARCHES``.
        cost: One of ``COSTS``, or a function of a mapper and its device qubits.

    Returns:
        The best tree found with its place, and the best cost before and after each round.

    Raises:
        ValueError: The search or the cost is unknown, or the cost is NaN.
    """
    if search not in SEARCHES:
        raise ValueError(f"search must be one of {tuple(SEARCHES)}, not {search!r}.")
    if not callable(cost) and cost not in COSTS:
        raise ValueError(f"cost must be one of {COSTS} or a function, not {cost!r}.")
    tree, qubits = grow_bonsai(device, num_modes)
    # The tree may wander over the qubits nearest to where it starts.
    nearness = device.distances[list(qubits)].min(axis=0)
    wanted = max(_MIN_REGION, 2 * num_modes)
    room = num_modes if device.is_complete else min(len(device.working), wanted)
    region = sorted(np.argsort(nearness, kind="stable")[:room].tolist())
    graph, local = device.subgraph(region), tuple(region.index(qubit) for qubit in qubits)
    if search == "modes":
        tree, local = TernaryTree.jordan_wigner(num_modes), _long_path(graph, num_modes)
    counts = (shared_monomials if cost == "shared" else plain_monomials)(generators)
    task = _TreeProblem(
        graph=graph,
        region=region,
        generators=generators,
        moves=np.array(SEARCHES[search], np.int64),
        settings=settings,
        cost="pauli",
        masks=bits.from_ints(counts, 2 * num_modes),
        counts=np.array(list(counts.values()), np.int64),
    )
    nodes = to_array(PlacedTree(tree, local))
    if callable(cost):
        nodes, history = _anneal(replace(task, cost=cost), nodes, _CUSTOM_MOVES, _CUSTOM_HOT)
        return task.placed(nodes), history
    rows = len(counts) + _ROWS_PER_MODE * num_modes
    count = min(_PAULI_MOVES * num_modes**2, (_PAULI_WORK + _MIN_PAULI_MOVES * rows) / rows)
    nodes, history = _anneal(task, nodes, count, _HOT)
    if cost == "shared":
        history = [total / LADDER for total in history]
    if cost in CIRCUIT_COSTS:  # They are slow, so they refine the result of the Pauli cost.
        count = CIRCUIT_COSTS[cost].moves(counts.total())
        nodes, history = _anneal(replace(task, cost=cost), nodes, count, _REFINING_HOT)
    return task.placed(nodes), history


def _anneal(
    task: _TreeProblem, nodes: Array, count: float, hot: float
) -> tuple[Array, list[float]]:
    rise, cost = task.typical_rise(nodes), task.price(nodes)
    per_round = min(_MAX_ROUND_MOVES, math.ceil(count * task.settings.effort / _ROUNDS))
    task = replace(task, per_round=per_round, hot=rise * hot, cold=rise * _COLD)
    chains = [_Chain(nodes, cost, nodes, cost)] * _CHAINS
    outcome = run_chains(task.advance, chains, _ROUNDS, task.settings, "treespilation")
    return outcome.best.best, outcome.history


def _long_path(graph: DeviceGraph, size: int) -> tuple[int, ...]:
    """Qubits for a Jordan-Wigner chain: a walk that goes on to the nearest unused qubit."""

    def walk(start: int) -> tuple[int, tuple[int, ...]]:
        path, length = [start], 0
        spare = np.ones(graph.num_qubits, bool)
        while len(path) < size:
            spare[path[-1]] = False
            key = graph.distances[path[-1]] * 1.0 + graph.distances[start] / (2 * graph.num_qubits)
            path.append(int(np.argmin(np.where(spare, key, np.inf))))
            length += int(graph.distances[path[-2], path[-1]])
        return length, tuple(path)

    return min(map(walk, range(min(_PATH_STARTS, graph.num_qubits))))[1]

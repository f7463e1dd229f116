"""The annealing loop of treespilation, for the Pauli cost and for any other."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qiskit_tt_mappers.algebra import bits
from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.hermitian import Term
from qiskit_tt_mappers.annealing.driver import Settings, run_chains
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import new_memo, wiring_of
from qiskit_tt_mappers.encodings.bonsai import PlacedTree, grow_bonsai
from qiskit_tt_mappers.encodings.tree import TernaryTree
from qiskit_tt_mappers.mappers.ternary_tree import TernaryTreeMapper
from transpiler_passes.steps.program import steiner_program
from transpiler_passes.steps.rotations import mapped_rotations
from transpiler_passes.treespilation.moves import SEARCHES, draw, from_array, propose, to_array
from transpiler_passes.treespilation.pauli_cost import anneal_tree

TreeCost = Callable[[TernaryTreeMapper, list[int]], float]
"""A cost of a mapper and of the device qubit of each of its qubits."""
_CHAINS, _ROUNDS = 4, 12
_CUSTOM_MOVES = 2400


@dataclass(frozen=True, eq=False)
class _Chain:
    nodes: Array
    best: Array
    best_cost: float


@dataclass(frozen=True, eq=False)
class _Task:
    """What all chains share. Qubit k of ``graph`` is ``region[k]`` on the device."""

    graph: DeviceGraph
    region: list[int]
    generators: Sequence[Sequence[Term]]
    moves: Array
    settings: Settings
    cost: TreeCost | str
    masks: Array
    counts: Array
    per_round: int
    heat: tuple[float, float]

    def placed(self, nodes: Array) -> PlacedTree:
        tree, qubits = from_array(nodes)
        return PlacedTree(tree, tuple(self.region[qubit] for qubit in qubits))

    def price(self, nodes: Array) -> float:
        if self.cost == "pauli":
            return self._compiled(
                _Chain(nodes, nodes, math.inf), np.zeros(0), np.zeros(1, np.uint64)
            ).best_cost
        if callable(self.cost):
            tree, qubits = self.placed(nodes)
            value = float(self.cost(TernaryTreeMapper(tree), list(qubits)))
            if math.isnan(value):
                raise ValueError("the cost function returned NaN.")
            return value
        tree, qubits = from_array(nodes)
        rotations = mapped_rotations(self.generators, tree.encoding())
        return steiner_program([r.string.relabelled(qubits) for r in rotations], self.graph).cost

    def advance(self, chain: _Chain, index: int, number: int) -> _Chain:
        counter = self.settings.random(index, number).integers(1 << 64, size=1, dtype=np.uint64)
        progress = (number + np.arange(self.per_round) / self.per_round) / _ROUNDS
        temperatures = self.heat[0] * (self.heat[1] / self.heat[0]) ** progress
        if self.cost == "pauli":
            return self._compiled(chain, temperatures, counter)
        nodes, best, lowest, current = (
            chain.nodes,
            chain.best,
            chain.best_cost,
            self.price(chain.nodes),
        )
        for temperature in temperatures:
            trial = nodes.copy()
            if propose(trial, self.moves, self.graph.distances, counter) and (trial != nodes).any():
                cost = self.price(trial)
                if cost - current <= -temperature * math.log(
                    (1 + draw(counter, 1 << 30)) / (1 << 30)
                ):
                    nodes, current = trial, cost
                if cost < lowest:
                    best, lowest = trial, cost
        return _Chain(nodes, best, lowest)

    def _compiled(self, chain: _Chain, temperatures: Array, counter: Array) -> _Chain:
        nodes, best = chain.nodes.copy(), chain.best.copy()
        arrays = (self.masks.copy(), self.counts.copy(), self.moves.copy(), temperatures, counter)
        lowest = anneal_tree(
            nodes, best, chain.best_cost, *arrays, wiring_of(self.graph), new_memo()
        )[1]
        return _Chain(nodes, best, float(lowest))

    def typical_rise(self, nodes: Array) -> float:
        """The median of what a move changes, which sets the temperatures."""
        counter = self.settings.random(_CHAINS).integers(1 << 64, size=1, dtype=np.uint64)
        here, trials = self.price(nodes), [nodes.copy() for _ in range(24)]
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
    """The best tree found and its place, and the best cost after each round."""
    if search not in SEARCHES:
        raise ValueError(f"search must be one of {tuple(SEARCHES)}, not {search!r}.")
    if not callable(cost) and cost not in ("pauli", "transpiled"):
        raise ValueError(f'cost must be "pauli", "transpiled" or a function, not {cost!r}.')
    tree, qubits = grow_bonsai(device, num_modes)
    # The tree may wander over the qubits nearest to where it starts.
    nearness = device.distances[list(qubits)].min(axis=0)
    room = num_modes if device.is_complete else min(len(device.working), max(64, 2 * num_modes))
    region = sorted(np.argsort(nearness, kind="stable")[:room].tolist())
    graph, local = device.subgraph(region), tuple(region.index(qubit) for qubit in qubits)
    if search == "modes":
        tree, local = TernaryTree.jordan_wigner(num_modes), _long_path(graph, num_modes)
    counts = Counter(term.mask for row in generators for term in row)
    task = _Task(
        graph,
        region,
        generators,
        np.array(SEARCHES[search], np.int64),
        settings,
        "pauli",
        bits.from_ints(counts, 2 * num_modes),
        np.array(list(counts.values()), np.int64),
        0,
        (1, 1),
    )
    nodes = to_array(PlacedTree(tree, local))
    if callable(cost):
        nodes, history = _anneal(replace(task, cost=cost), nodes, _CUSTOM_MOVES, (0.5, 0.02))
    else:
        size = len(counts) + 4 * num_modes
        count = min(4000 * num_modes**2, (4e8 + 2e4 * size) / size)
        nodes, history = _anneal(task, nodes, count, (1.0, 0.02))
    if cost == "transpiled":  # It is slow, so it refines the result of the Pauli cost.
        count = min(600, 25_000 / (1 + counts.total()))
        nodes, history = _anneal(replace(task, cost=cost), nodes, count, (0.1, 0.02))
    return task.placed(nodes), history


def _anneal(
    task: _Task, nodes: Array, count: float, shares: tuple[float, float]
) -> tuple[Array, list[float]]:
    rise = task.typical_rise(nodes)
    per_round = min(1 << 24, math.ceil(count * task.settings.effort / _ROUNDS))
    task = replace(task, per_round=per_round, heat=(rise * shares[0], rise * shares[1]))
    chains = [_Chain(nodes, nodes, task.price(nodes))] * _CHAINS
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

    return min(map(walk, range(min(64, graph.num_qubits))))[1]

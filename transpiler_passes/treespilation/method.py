"""Treespilation, from an ansatz to its steps."""

from dataclasses import replace
from itertools import accumulate

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.annealing.interrupts import stop_requested
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.encodings.bonsai import PlacedTree
from qiskit_tt_mappers.mappers.ternary_tree import TernaryTreeMapper
from transpiler_passes.frame_search.budget import seconds_for
from transpiler_passes.frame_search.stages import stages_of
from transpiler_passes.state_preparation.methods import FixedMapping
from transpiler_passes.state_preparation.quiet_qubits import best_preparation
from transpiler_passes.steps.preparation import Preparation
from transpiler_passes.steps.program import Request
from transpiler_passes.steps.rotations import live_generators
from transpiler_passes.treespilation.annealing import TreeCost, treespile
from transpiler_passes.unitaries.choice import Contest, frame_program

_SHARING = 0.5
"""The share of a frame search's budget that a fixed tree spends on sharing gates."""


def by_treespilation(
    ansatz: FermionicAnsatz,
    graph: DeviceGraph,
    settings: Settings,
    *,
    search: str = "connected",
    cost: TreeCost | str = "pauli",
) -> Preparation:
    """An annealed tree. Its strings share gates, and the circuit ends in the same tree.

    Each stage anneals a tree afresh, and searches circuits for the cheapest tree so far. The
    objective chooses among the circuits of all stages. A cost of the user's own chooses the tree
    itself, and may depend on the qubits, so that tree is taken and stays where it is.
    """
    generators = live_generators(ansatz)
    strings = sum(map(len, generators))
    seconds = _SHARING * seconds_for(strings)
    history: list[float] = []
    contests: list[tuple[FixedMapping, Contest]] = []
    stages = stages_of(settings, seconds=seconds, strings=strings)
    for stage in stages:
        own = replace(stage.settings, effort=stage.share if settings.effort else 0)
        placed, costs = treespile(
            ansatz.num_modes, generators, graph, own, search=search, cost=cost
        )
        if not history or costs[-1] < min(history):
            mapped = _mapped(ansatz, placed)
            contests.append((mapped, Contest(Request(mapped.strings, free_end=True), graph)))
        history += costs
        if not settings.effort:
            contests[-1][1].enter_ladders()
        elif not callable(cost):
            contests[-1][1].advance(stage.settings, stage.share * seconds)
        if stop_requested():
            break
    if callable(cost):
        program = frame_program(mapped.strings, graph, settings, free_end=True, share=_SHARING)
        result = mapped.preparation(program)
    else:
        results = [
            mapped.preparation(program)
            for mapped, contest in contests
            for program in contest.unbeaten()
        ]
        result = best_preparation(results, graph, settings.objective)
    return replace(result, history=tuple(accumulate(history, min)))


def _mapped(ansatz: FermionicAnsatz, placed: PlacedTree) -> FixedMapping:
    return FixedMapping(ansatz, TernaryTreeMapper(placed.tree), placed.qubits)

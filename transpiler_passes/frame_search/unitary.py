"""Pauli rotations on a device, as the same unitary: by Steiner ladders or by frame search."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from qiskit_tt_mappers.algebra.bits import ones
from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, support_of
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph, Edge
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from transpiler_passes.frame_search.endings import Ending, closing_turns
from transpiler_passes.frame_search.portfolio import search_frames
from transpiler_passes.frame_search.search import MAX_QUBITS, Plan, Search, as_moves
from transpiler_passes.steps.frame import relabel
from transpiler_passes.steps.peephole import simplify
from transpiler_passes.steps.phase import permutation_phase
from transpiler_passes.steps.program import Program, joined, on_region, shorter, steiner_program
from transpiler_passes.steps.replay import Replay

_BLOCK_QUBITS = 6


def frame_program(
    strings: Sequence[PauliString],
    graph: DeviceGraph,
    settings: Settings,
    *,
    free_start: bool = False,
    free_end: bool = False,
    share: float = 1.0,
) -> Program:
    """A frame search across all the strings, or the ladders if those are shorter."""
    parts, programs = list(_segments(strings, SteinerTrees(graph))), []
    whole = len(parts) == 1
    ending = Ending.PERMUTED if free_end and whole else Ending.IDENTITY
    for part, region in parts:
        programs.append(steiner_program(part, graph))
        if (
            len(part) > 1
            and programs[-1].cost > 2
            and len(region) <= MAX_QUBITS
            and settings.effort
        ):
            local = on_region(part, region)
            shapes, movable = [graph.subgraph(region)], free_start and whole
            found = search_frames(
                local, shapes, ending, settings, movable=movable, share=share / len(parts) ** 0.5
            )
            programs[-1] = shorter(
                programs[-1], _finished(local, found.placement, found.moves, region, ending)
            )
    if whole:
        return programs[0]
    return shorter(
        steiner_program(strings, graph), joined(programs, [len(part) for part, _ in parts])
    )


@lru_cache(maxsize=1024)
def block_program(
    strings: tuple[PauliString, ...], couplers: tuple[Edge, ...], size: int
) -> Program:
    """A few strings on a few connected qubits, where one wide search is close to exhaustive."""
    graph, qubits = DeviceGraph("", dict.fromkeys(couplers, 0), (0,) * size), tuple(range(size))
    best = steiner_program(strings, graph)
    for tail_weight in (0.3, 1.0) if best.cost > 2 and size <= _BLOCK_QUBITS else ():
        plan = Plan(qubits, tail_weight=tail_weight)
        if (
            rows := Search(strings, graph, Ending.IDENTITY).run(plan, 2048, best.cost - 1)
        ) is not None:
            best = shorter(
                best, _finished(strings, qubits, as_moves(rows), list(qubits), Ending.IDENTITY)
            )
    return best


def _finished(
    strings: Sequence[PauliString],
    placement: Sequence[int],
    moves: list[Move],
    region: list[int],
    ending: Ending,
) -> Program:
    """A search's moves, with their rotations and closing gates, on the qubits of the region."""
    replay = Replay([string.relabelled(placement) for string in strings], len(region)).extend(moves)
    steps = simplify([*replay.steps, *closing_turns(replay.frame, ending)])[0]
    lands = {
        row[X].support.bit_length() - 1: q
        for q, row in zip(region, replay.frame.pulled, strict=True)
    }
    return Program(
        relabel(steps, region),
        -permutation_phase(steps, len(region)) % 8,
        {q: region[k] for q, k in zip(region, placement, strict=True)},
        {q: lands[k] for q, k in zip(region, placement, strict=True)},
    )


def _segments(
    strings: Sequence[PauliString], trees: SteinerTrees
) -> Iterator[tuple[Sequence[PauliString], list[int]]]:
    """Runs of strings, each with connected qubits that hold it: at most 64, unless it is one."""

    def region_of(support: int) -> int | None:
        try:
            nodes = trees.nodes(support)
        except ValueError:  # They lie in separate parts of the device.
            return None
        return nodes if nodes.bit_count() <= MAX_QUBITS else None

    if (whole := region_of(support_of(strings))) is not None:
        yield strings, list(ones(whole))
        return
    first, nodes = 0, 0
    for k, string in enumerate(strings):
        if (larger := region_of(nodes | string.support)) is None:
            if k > first:
                yield strings[first:k], list(ones(nodes))
            first, larger = k, trees.nodes(string.support)
        nodes = larger
    yield strings[first:], list(ones(nodes))

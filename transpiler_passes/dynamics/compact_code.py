"""Evolution in the compact code, on a lattice that is recognised from the terms alone."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, cast

import rustworkx as rx
from qiskit_nature.second_q.hamiltonians.lattices import Lattice

from qiskit_tt_mappers.algebra.hermitian import hermitian_images
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph, Edge, edge_of
from qiskit_tt_mappers.encodings.compact.shapes import KINDS, Shape
from qiskit_tt_mappers.mappers.compact import CompactMapper
from qiskit_tt_mappers.mappers.renumbered import RenumberedCode, RenumberedMapper
from transpiler_passes.dynamics.compact_steps import BlockPlacement, preparation_layers
from transpiler_passes.dynamics.formula import Evolution, from_parts
from transpiler_passes.dynamics.model import Model, Pair
from transpiler_passes.dynamics.networks.orders import graph_of
from transpiler_passes.dynamics.networks.rails import two_species
from transpiler_passes.steps.frame import Turn
from transpiler_passes.steps.preparation import Placement
from transpiler_passes.steps.stretches import Factor, Stretch, TurnAngle, is_free

_MATCH_CALLS = 100_000
"""How long one lattice is tried against the hopping graph. A true match needs far fewer."""


def compact_mapper(model: Model) -> RenumberedMapper | None:
    """The mapper of a lattice with the model's hopping, or else with more or fewer bonds."""
    hops = {edge: (0, 0) for edge, pair in model.pairs.items() if pair.hops}
    species = two_species(model, dict.fromkeys(model.pairs, (0, 0)))
    sites: Sequence[Sequence[int]] = (
        species.sites if species else [[m] for m in range(model.num_modes)]
    )
    site = {mode: k for k, modes in enumerate(sites) for mode in modes}
    own = graph_of(len(sites), sorted({edge_of(site[a], site[b]) for a, b in hops}))
    lattices = [graph_of(len(sites), edges) for edges in _lattices(len(sites))]
    for other in sorted(lattices, key=lambda graph: abs(graph.num_edges() - own.num_edges())):
        has_more = other.num_edges() >= own.num_edges()
        pair = (other, own) if has_more else (own, other)
        search = rx.vf2_mapping(
            *pair, subgraph=True, induced=False, id_order=False, call_limit=_MATCH_CALLS
        )
        if (found := next(search, None)) is not None:
            place = {b: a for a, b in found.items()} if has_more else dict(found.items())
            edges = [(a, b, 1 + 0j) for a, b in other.edge_list()]
            mapper = CompactMapper(Lattice.from_nodes_and_edges(len(sites), edges), bool(species))
            modes = {
                m: len(row) * place[k] + s for k, row in enumerate(sites) for s, m in enumerate(row)
            }
            return RenumberedMapper(mapper, [modes[mode] for mode in range(model.num_modes)])
    return None


def _lattices(size: int) -> Iterator[list[Edge]]:
    """The edges of each lattice of this many sites that has a compact code."""
    for kind in KINDS:
        for rows in range(1, size + 1):
            first, second = (Shape(kind, rows, columns).num_sites for columns in (1, 2))
            columns, rest = divmod(size - first, second - first)
            if (
                columns >= 0
                and not rest
                and not (shape := Shape(kind, rows, columns + 1)).obstacle()
            ):
                yield sorted(shape.sheet(False).matchings)


def compact_evolution(
    model: Model,
    mapper: RenumberedMapper,
    graph: DeviceGraph,
    occupied: Sequence[int],
    settings: Settings,
) -> Evolution:
    """The code's preparation, and passes over matchings of the edges, each of constant depth."""
    code = cast(RenumberedCode, mapper.code(model.num_modes))
    matchings, diagonal = _matchings(model, code), [[factor] for factor in model.fields]
    diagonal += [list(pair.factors) for pair in model.pairs.values() if not pair.hops]
    # The two largest matchings merge between passes.
    opening, closing = (_layers(pairs) for pairs in [*matchings, [], []][:2])
    body = [diagonal, *(layer for pairs in matchings[2:] for layer in _layers(pairs))]
    parts = [_blocks(layers, code) for layers in (opening, body, closing)]
    start = preparation_layers(code.inner, sorted(code.modes[mode] for mode in occupied))
    every = [layer for _, layers in parts for layer in layers]
    placement = BlockPlacement.find(every, code.inner, graph, settings)
    stretches = []
    for factors, layers in parts:
        program, shares = placement.program(layers)
        stretches.append(Stretch(1, program.steps, factors, shares))
    program, angles = placement.program(start)
    quarters = [
        Turn(step.qubit, step.letter, step.factor * round(4 * angles[step.index] / math.pi))
        if is_free(step)
        else step
        for step in program.steps
    ]
    qubits = tuple(placement.qubits[: code.num_qubits])
    head, cycle = from_parts(Stretch(1, quarters), *stretches)
    return Evolution("compact", head, cycle, mapper, Placement(qubits, qubits))


def _matchings(model: Model, code: RenumberedCode) -> list[list[Pair]]:
    """The pairs that hop, in sets with no mode twice: the lattice's own, and then further ones."""
    own: dict[int, list[Pair]] = {}
    further: list[tuple[set[int], list[Pair]]] = []
    for edge, pair in model.pairs.items():
        a, b = sorted(code.modes[mode] for mode in edge)
        if pair.hops and (a, b) in code.inner.edges:
            sites = a // code.inner.spins, b // code.inner.spins
            own.setdefault(code.inner.sheet.matchings[sites], []).append(pair)
        elif pair.hops:
            if (free := next((row for row in further if row[0].isdisjoint(edge)), None)) is None:
                further.append(free := (set(), []))
            free[0].update(edge)
            free[1].append(pair)
    return sorted([*(own[k] for k in sorted(own)), *(row for _, row in further)], key=len)[::-1]


def _layers(pairs: Sequence[Pair]) -> list[list[list[Factor]]]:
    gauges = [pair.gauge for pair in pairs if pair.gauge]
    undone = [[gauge._replace(scale=-1.0)] for gauge in gauges]
    return [[[gauge] for gauge in gauges], [list(pair.factors) for pair in pairs], undone]


def _blocks(
    layers: Sequence[Sequence[Sequence[Factor]]], code: RenumberedCode
) -> tuple[list[Factor], list[list[list[Any]]]]:
    """The factors, and their strings in blocks, each string with its share of a factor's angle."""
    factors = [factor for layer in layers for block in layer for factor in block]
    images = iter(hermitian_images(code, [term.mask for f in factors for term in f.terms]))
    numbers, result = iter(range(len(factors))), []
    for layer in layers:
        blocks: list[list[Any]] = []
        for block in layer:
            shares = (
                TurnAngle(k, w) for f, k in zip(block, numbers, strict=False) for _, w in f.terms
            )
            entries = [(string, share) for share in shares if (string := next(images)).support]
            is_fields = all(string.support.bit_count() == 1 for string, _ in entries)
            blocks += [[entry] for entry in entries] if is_fields else [entries]
        result.append(blocks)
    return factors, result

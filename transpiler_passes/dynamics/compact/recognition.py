"""Finding a lattice that has a compact code in a Hamiltonian's terms, under any numbering."""

from collections.abc import Iterator, Sequence

import rustworkx as rx
from qiskit_nature.second_q.hamiltonians.lattices import Lattice

from qiskit_tt_mappers.devices.graph import Edge, edge_of
from qiskit_tt_mappers.encodings.compact.shapes import KINDS, Shape
from qiskit_tt_mappers.mappers.compact import CompactMapper
from qiskit_tt_mappers.mappers.renumbered import RenumberedMapper
from transpiler_passes.dynamics.model import InteractionGraph
from transpiler_passes.dynamics.networks.orders import graph_of
from transpiler_passes.dynamics.networks.species import two_species

_MATCH_CALLS = 100_000
"""The steps for which one lattice is tried against the hopping graph. A true match needs far
fewer, and a false one could take exponential time."""


def compact_mapper(model: InteractionGraph) -> RenumberedMapper | None:
    """The mapper of a lattice with the model's hopping, or else with more or fewer bonds."""
    species = two_species(model, {edge: pair.gates() for edge, pair in model.pairs.items()})
    sites: Sequence[Sequence[int]] = [[mode] for mode in range(model.num_modes)]
    if species is not None:
        sites = species.sites
    site_of = {mode: site for site, modes in enumerate(sites) for mode in modes}
    hops = [edge for edge, pair in model.pairs.items() if pair.hops]
    hopping = graph_of(len(sites), sorted({edge_of(site_of[a], site_of[b]) for a, b in hops}))
    lattices = [graph_of(len(sites), edges) for edges in _lattices(len(sites))]
    lattices.sort(key=lambda lattice: abs(lattice.num_edges() - hopping.num_edges()))
    for lattice in lattices:
        places = _match(hopping, lattice)
        if places is None:
            continue
        edges = [(a, b, 1 + 0j) for a, b in lattice.edge_list()]
        mapper = CompactMapper(
            Lattice.from_nodes_and_edges(len(sites), edges), spinful=species is not None
        )
        renumbered = {
            mode: len(modes) * places[site] + spin
            for site, modes in enumerate(sites)
            for spin, mode in enumerate(modes)
        }
        return RenumberedMapper(mapper, [renumbered[mode] for mode in range(model.num_modes)])
    return None


def _match(hopping: rx.PyGraph, lattice: rx.PyGraph) -> dict[int, int] | None:
    """The lattice's node for each site, such that one graph's edges are among the other's."""
    lattice_has_more = lattice.num_edges() >= hopping.num_edges()
    larger, smaller = (lattice, hopping) if lattice_has_more else (hopping, lattice)
    matches = rx.vf2_mapping(
        larger, smaller, subgraph=True, induced=False, id_order=False, call_limit=_MATCH_CALLS
    )
    found = next(matches, None)
    if found is None:
        return None
    if lattice_has_more:
        return {site: node for node, site in found.items()}
    return dict(found.items())


def _lattices(num_sites: int) -> Iterator[list[Edge]]:
    """The edges of each lattice of this many sites that has a compact code."""
    for kind in KINDS:
        for rows in range(1, num_sites + 1):
            # The number of sites is linear in the number of columns.
            one_column = Shape(kind, rows, 1).num_sites
            per_column = Shape(kind, rows, 2).num_sites - one_column
            further_columns, left_over = divmod(num_sites - one_column, per_column)
            if further_columns < 0 or left_over:
                continue
            shape = Shape(kind, rows, 1 + further_columns)
            if not shape.obstacle():
                yield sorted(shape.sheet(False).matchings)

"""Finding two species of fermions, such as spins, in a Hamiltonian's terms."""

from itertools import islice
from typing import NamedTuple

import rustworkx as rx

from qiskit_tt_mappers.devices.graph import Edge, edge_of
from transpiler_passes.dynamics.model import InteractionGraph
from transpiler_passes.dynamics.networks.network import Costs
from transpiler_passes.dynamics.networks.orders import components, graph_of

_ISOMORPHISMS = 600
"""How many ways to pair the species' modes are tried, if the density terms do not show one. More
helps only on lattices with more symmetries than a 6×6 torus has."""
_MATCHING_CALLS = 1_000_000
"""The steps of the search for those ways, which may otherwise take exponential time."""


class Species(NamedTuple):
    """Two species between which nothing hops.

    Attributes:
        sites: For each site, its mode of the first species and its mode of the second.
        costs: For each pair of sites, the higher of the two species' costs.
        rungs: The pairs of modes with a density term between the species.
    """

    sites: list[tuple[int, int]]
    costs: Costs
    rungs: list[Edge]


def two_species(model: InteractionGraph, costs: Costs) -> Species | None:
    """The species, if hopping splits the modes into two halves that can be paired into sites.

    The best pairing gives the fewest bonds between sites, and then the most rungs within sites.
    """
    hops = [edge for edge, pair in model.pairs.items() if pair.hops]
    halves = components(model.num_modes, hops)
    if len(halves) != 2 or len(halves[0]) != len(halves[1]):
        return None
    first = set(halves[0])
    rungs = [(a, b) for a, b in costs if (a in first) != (b in first)]
    bonds = {(a, b): cost for (a, b), cost in costs.items() if (a in first) == (b in first)}
    options = []
    matched = rx.max_weight_matching(graph_of(model.num_modes, rungs), max_cardinality=True)
    if len(matched) == len(first):
        sites = sorted((a, b) if a in first else (b, a) for a, b in matched)
        options.append(Species(sites=sites, costs=_site_costs(sites, bonds), rungs=rungs))
    # If every bond of one species lies on a bond of the other, no pairing is better.
    if not options or 2 * len(options[0].costs) > len(bonds):
        hopping = graph_of(model.num_modes, hops)
        isomorphisms = rx.vf2_mapping(
            hopping.subgraph(halves[0]),
            hopping.subgraph(halves[1]),
            id_order=False,
            call_limit=_MATCHING_CALLS,
        )
        for mapping in islice(isomorphisms, _ISOMORPHISMS):
            sites = sorted((halves[0][a], halves[1][b]) for a, b in mapping.items())
            options.append(Species(sites=sites, costs=_site_costs(sites, bonds), rungs=rungs))

    def rank(species: Species) -> tuple:
        on_site_rungs = sum(1 for a, b in species.sites if edge_of(a, b) in costs)
        return len(species.costs), -on_site_rungs, species.sites

    return min(options, key=rank, default=None)


def _site_costs(sites: list[tuple[int, int]], bonds: Costs) -> Costs:
    site_of = {mode: site for site, modes in enumerate(sites) for mode in modes}
    costs: dict[Edge, tuple[int, int]] = {}
    for (a, b), cost in bonds.items():
        edge = edge_of(site_of[a], site_of[b])
        costs[edge] = max(cost, costs.get(edge, cost))
    return dict(sorted(costs.items()))

"""The states that a quench on a lattice starts from. With two spins, a mode is 2·site + spin."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import rustworkx as rx

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.ansatz import slater
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.ansatz.lattice_graphs import SiteGraph
from qiskit_tt_mappers.devices.graph import Edge

STATES = ("neel", "domain_wall", "singlets", "triplets", "free")

_DEGENERATE = 1e-9
"""Two levels count as one if they differ by this share of the largest hopping, or less."""


class Sites(NamedTuple):
    """A lattice with some sites set apart, which start empty (holes) or full (doublons)."""

    graph: SiteGraph
    spins: int
    holes: Sequence[int]
    doublons: Sequence[int]

    @property
    def ordinary(self) -> list[int]:
        """The sites that are neither."""
        special = {*self.holes, *self.doublons}
        return [site for site in range(self.graph.num_sites) if site not in special]

    @property
    def doublon_modes(self) -> list[int]:
        """The modes that the doublons fill."""
        return [2 * site + spin for site in self.doublons for spin in (0, 1)]


def product_state(sites: Sites, state: str) -> list[int]:
    """The filled modes of ``"neel"`` or ``"domain_wall"``.

    Both split the sites in two. The first kind holds ↑ and the second ↓, or without spin the first
    kind is filled and the second empty.
    """
    num_sites = sites.graph.num_sites
    if state == "neel":
        kinds = sites.graph.sublattices
    else:
        kinds = [0 if 2 * site < num_sites else 1 for site in range(num_sites)]
    if sites.spins == 1:
        return [site for site in sites.ordinary if kinds[site] == 0]
    return sorted([*(2 * site + kinds[site] for site in sites.ordinary), *sites.doublon_modes])


def covering(sites: Sites, state: str) -> FermionicAnsatz:
    """``"singlets"`` or ``"triplets"`` on bonds that cover each ordinary site once."""
    if sites.spins == 1:
        raise ValueError(f"{state} need two spins, as in the hubbard and anderson models.")
    pairs = _perfect_matching(sites.ordinary, sites.graph.edges)
    if pairs is None:
        raise ValueError(
            f"{state} on neighbouring sites cannot cover these {len(sites.ordinary)} sites. Add or "
            "move a hole, so that every part of the lattice has an even number of sites, or choose "
            f"the pairs yourself with FermionicAnsatz.{state}."
        )
    build = FermionicAnsatz.singlets if state == "singlets" else FermionicAnsatz.triplets
    return build(sites.graph.num_sites, pairs, occupied=sites.doublon_modes)


def _perfect_matching(sites: Sequence[int], edges: Sequence[Edge]) -> list[Edge] | None:
    """Edges that cover each site once, between the closest numbers that allow it; or None."""
    size = max(sites, default=0) + 1
    allowed = set(sites)
    graph: rx.PyGraph = rx.PyGraph()
    graph.add_nodes_from(range(size))
    graph.add_edges_from([(a, b, size - (b - a)) for a, b in edges if {a, b} <= allowed])
    matched = rx.max_weight_matching(graph, max_cardinality=True, weight_fn=int)
    if 2 * len(matched) < len(sites):
        return None
    return sorted((min(pair), max(pair)) for pair in matched)


def fermi_sea(
    sites: Sites, amplitudes: dict[Edge, complex], particles: Sequence[int] | None
) -> FermionicAnsatz:
    """The ground state of the hopping among the ordinary sites, with ``particles`` of each spin.

    ``amplitudes[i, j]`` multiplies a†(j)·a(i). By default the sites are half filled, and ↑ gets
    the odd particle.
    """
    num_sites = sites.graph.num_sites
    ordinary = sites.ordinary
    if sites.spins * num_sites > slater.MAX_MODES:
        raise ValueError(f"the free ground state is limited to {slater.MAX_MODES} modes.")
    if particles is None:
        particles = [(len(ordinary) + 1) // 2, len(ordinary) // 2][: sites.spins]
    if len(particles) != sites.spins or not all(0 <= n <= len(ordinary) for n in particles):
        raise ValueError(
            f"particles must be {sites.spins} number(s), one for each spin, from 0 to "
            f"{len(ordinary)}, not {list(particles)}."
        )
    matrix = np.zeros((num_sites, num_sites), complex)
    for (i, j), amplitude in amplitudes.items():
        matrix[j, i] = amplitude
        matrix[i, j] = np.conj(amplitude)
    levels, vectors = np.linalg.eigh(matrix[np.ix_(ordinary, ordinary)])
    identity = np.eye(sites.spins * num_sites, dtype=complex)
    columns = [identity[:, sites.doublon_modes]]
    for spin, count in enumerate(particles):
        _check_closed_shell(levels, count, scale=np.abs(matrix).max())
        modes = [sites.spins * site + spin for site in ordinary]
        columns.append(identity[:, modes] @ vectors[:, :count])
    return FermionicAnsatz.slater(np.hstack(columns))


def _check_closed_shell(levels: Array, count: int, scale: float) -> None:
    """Refuses to fill only some of the orbitals of one level, since that choice is arbitrary."""
    gaps = np.flatnonzero(np.diff(levels) > _DEGENERATE * scale)
    closed = [0, *(gaps + 1).tolist(), len(levels)]
    if count not in closed:
        fewer = max(n for n in closed if n < count)
        more = min(n for n in closed if n > count)
        raise ValueError(
            f"with {count} particles of a spin the free ground state is degenerate, so it is no "
            f"single state. Give {fewer} or {more} particles of each spin, or add a flux."
        )

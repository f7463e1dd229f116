"""The usual observables of a lattice. All are read from occupations, and so share their shots."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import index
from statistics import fmean
from typing import Any, TypeVar

from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers.algebra.conventions import spin_order_of, with_spin_order
from qiskit_tt_mappers.algebra.hermitian import hermitian_terms
from qiskit_tt_mappers.algebra.majoranas import Operator, check_operator, count_modes
from qiskit_tt_mappers.documents import Document
from qiskit_tt_workflows.estimation.result import Estimate, connected_correlation, covariance
from transpiler_passes.dynamics.model import modes_of
from transpiler_passes.dynamics.networks.orders import colouring, neighbour_lists

Polynomial = dict[tuple[int, ...], float]
"""The weight of each product of occupations, by its modes."""
Value = TypeVar("Value")

WHOLE_LATTICE = "lattice"
"""The label of a mean over all sites or pairs."""
_MOST_BONDS_A_SITE = 4
"""A Hamiltonian that joins more pairs is no lattice, and none of them is correlated by default."""


@dataclass(frozen=True)
class SiteObservables:
    """Operators for ``estimate``, and the quantities that follow from their values.

    For each site there are the ``"density"`` n, the ``"magnetisation"`` m = n↑ − n↓ and the
    ``"double_occupancy"`` n↑n↓. For each pair there are the connected ``"density_correlation"``
    ⟨nn′⟩ − ⟨n⟩⟨n′⟩ and ``"spin_correlation"`` ⟨mm′⟩ − ⟨m⟩⟨m′⟩. The means over the lattice are
    ``"mean_double_occupancy"``, ``"mean_density_correlation"``, ``"mean_spin_correlation"`` and
    ``"staggered_magnetisation"``. Without spin there are those of the density, and its staggered
    mean, the ``"imbalance"``.

    Args:
        num_sites: The number of sites.
        spin_order: ``"interleaved"``, ``"blocked"``, or None for one mode a site.
        pairs: The pairs of sites whose correlations are wanted.
        signs: +1 or −1 for each site. Without them there is no staggered mean.

    Raises:
        ValueError: The spin order is unknown, or a pair or the signs do not fit the sites.
    """

    num_sites: int
    spin_order: str | None = "interleaved"
    pairs: Sequence[tuple[int, int]] = ()
    signs: Sequence[int] = ()

    def __post_init__(self) -> None:
        if self.spin_order not in ("interleaved", "blocked", None):
            raise ValueError(f"there is no spin order {self.spin_order!r}.")
        if index(self.num_sites) < 1 or len(self.signs) not in (0, self.num_sites):
            raise ValueError(f"there are {self.num_sites} sites, and {len(self.signs)} signs.")
        pairs = list(dict.fromkeys((index(a), index(b)) for a, b in self.pairs))
        for a, b in pairs:
            if a == b or not (0 <= a < self.num_sites and 0 <= b < self.num_sites):
                raise ValueError(
                    f"a pair is two different sites from 0 to {self.num_sites - 1}, not {(a, b)}."
                )
        object.__setattr__(self, "pairs", tuple(pairs))
        object.__setattr__(self, "signs", tuple(map(index, self.signs)))

    @classmethod
    def of(cls, model: Any, *, pairs: Iterable[tuple[int, int]] | None = None) -> "SiteObservables":
        """The observables of a model.

        Args:
            model: What ``lattice_model`` returns, or a Hamiltonian. One whose spin order is not
                known counts as spinless; ``as_fermionic_op`` marks it.
            pairs: The pairs of sites to correlate. By default the neighbours: those that a term
                joins, unless there are more than four for each site.

        Returns:
            The observables.
        """
        graph = getattr(model, "graph", None)
        hamiltonian = check_operator(model[0] if isinstance(model, tuple) else model)
        spin_order = spin_order_of(hamiltonian)
        num_modes = count_modes(hamiltonian)
        if graph is None:
            num_sites = num_modes if spin_order is None else num_modes // 2
            return cls(num_sites, spin_order)._on_graph_of(hamiltonian, pairs)
        if spin_order is None and num_modes == 2 * graph.num_sites:
            spin_order = "interleaved"  # A term was added to the Hamiltonian, which lost its mark.
        return cls(
            num_sites=graph.num_sites,
            spin_order=spin_order,
            pairs=graph.edges if pairs is None else list(pairs),
            signs=[-1 if parity else 1 for parity in graph.sublattices],
        )

    def _on_graph_of(
        self, hamiltonian: Operator, pairs: Iterable[tuple[int, int]] | None
    ) -> "SiteObservables":
        """With the lattice that the terms show, and with signs if that has two sublattices."""
        site_of = {mode: site for site, modes in enumerate(self.sites) for mode in modes}
        [terms] = hermitian_terms([hamiltonian], len(site_of), "the Hamiltonian")
        supports = {tuple(sorted({site_of[mode] for mode in modes_of(t.mask)})) for t in terms}
        edges = sorted((sites[0], sites[1]) for sites in supports if len(sites) == 2)
        if len(edges) > _MOST_BONDS_A_SITE * self.num_sites:
            edges = []
        signs = []
        colours = colouring(neighbour_lists(self.num_sites, edges), range(self.num_sites))
        if max(colours) == 1:
            signs = [-1 if colour else 1 for colour in colours]
        return replace(self, pairs=edges if pairs is None else list(pairs), signs=signs)

    @cached_property
    def sites(self) -> list[tuple[int, ...]]:
        """The modes of each site, ↑ first."""
        if self.spin_order == "interleaved":
            return [(2 * site, 2 * site + 1) for site in range(self.num_sites)]
        if self.spin_order == "blocked":
            return [(site, self.num_sites + site) for site in range(self.num_sites)]
        return [(site,) for site in range(self.num_sites)]

    @cached_property
    def operators(self) -> dict[str, FermionicOp]:
        """What to give ``estimate``, under keys such as ``"density 3"``."""
        num_modes = sum(map(len, self.sites))
        operators = {}
        for key, polynomial in self._polynomials.items():
            terms = {
                " ".join(f"+_{mode} -_{mode}" for mode in modes): weight
                for modes, weight in polynomial.items()
            }
            operators[key] = FermionicOp(terms, num_modes)
            if self.spin_order is not None:
                operators[key] = with_spin_order(operators[key], self.spin_order)
        return operators

    def quantities(self, row: Mapping[str, Estimate]) -> dict[str, dict[str, Estimate]]:
        """Every quantity at one time, with errors that allow for the shared shots.

        Args:
            row: What ``estimate`` returned for ``operators``.

        Returns:
            For each quantity, its estimate under each label: ``"site 3"``, ``"sites 3-4"`` or
            ``"lattice"``.
        """
        return self._derived(row, connected_correlation, _weighted_mean)

    @cached_property
    def _polynomials(self) -> dict[str, Polynomial]:
        polynomials: dict[str, Polynomial] = {}
        for site, modes in enumerate(self.sites):
            polynomials[f"density {site}"] = {(mode,): 1.0 for mode in modes}
            if self.spin_order is not None:
                up, down = modes
                polynomials[f"magnetisation {site}"] = {(up,): 1.0, (down,): -1.0}
                polynomials[f"double_occupancy {site}"] = {(up, down): 1.0}
        for name in self._correlated:
            for a, b in self.pairs:
                polynomials[f"{name} {a} {b}"] = {
                    first + second: first_weight * second_weight
                    for first, first_weight in polynomials[f"{name} {a}"].items()
                    for second, second_weight in polynomials[f"{name} {b}"].items()
                }
        return polynomials

    @property
    def _correlated(self) -> dict[str, str]:
        """The quantities of single sites that are correlated, and their correlations' names."""
        if self.spin_order is None:
            return {"density": "density_correlation"}
        return {"density": "density_correlation", "magnetisation": "spin_correlation"}

    @cached_property
    def _products(self) -> list[tuple[int, ...]]:
        """The products of occupations that the operators are sums of."""
        return list(dict.fromkeys(modes for own in self._polynomials.values() for modes in own))

    def _from_products(self, values: Sequence[float]) -> dict[str, dict[str, float]]:
        """Every quantity, from the value of each of ``_products``."""
        value_of = dict(zip(self._products, values, strict=True))
        row = {
            key: sum(weight * value_of[modes] for modes, weight in polynomial.items())
            for key, polynomial in self._polynomials.items()
        }
        return self._derived(
            row,
            connected=lambda product, first, second: product - first * second,
            mean=lambda parts, signs: fmean(s * x for s, x in zip(signs, parts, strict=True)),
        )

    def _derived(
        self,
        row: Mapping[str, Value],
        connected: Callable[[Value, Value, Value], Value],
        mean: Callable[[list[Value], Sequence[int]], Value],
    ) -> dict[str, dict[str, Value]]:
        """The quantities from the operators' values, which may be estimates or numbers."""
        names = ["density"]
        if self.spin_order is not None:
            names += ["magnetisation", "double_occupancy"]
        found = {
            name: {f"site {site}": row[f"{name} {site}"] for site in range(self.num_sites)}
            for name in names
        }
        for name, correlation in self._correlated.items() if self.pairs else ():
            found[correlation] = {
                f"sites {a}-{b}": connected(
                    row[f"{name} {a} {b}"], row[f"{name} {a}"], row[f"{name} {b}"]
                )
                for a, b in self.pairs
            }

        def over_lattice(name: str, signs: Sequence[int] = ()) -> dict[str, Value]:
            parts = list(found[name].values())
            return {WHOLE_LATTICE: mean(parts, signs or [1] * len(parts))}

        if self.signs and self.spin_order is None:
            found["imbalance"] = over_lattice("density", self.signs)
        elif self.signs:
            found["staggered_magnetisation"] = over_lattice("magnetisation", self.signs)
        for name in ("double_occupancy", "spin_correlation", "density_correlation"):
            if name in found:
                found[f"mean_{name}"] = over_lattice(name)
        return found

    def _describe(self) -> Document:
        """The constructor's arguments, as plain data."""
        return {
            "num_sites": self.num_sites,
            "spin_order": self.spin_order,
            "pairs": [list(pair) for pair in self.pairs],
            "signs": list(self.signs),
        }


def _weighted_mean(parts: list[Estimate], signs: Sequence[int]) -> Estimate:
    """Σ sign·part / count."""
    weights = [sign / len(parts) for sign in signs]

    def total(field: str) -> float:
        return sum(w * getattr(part, field) for w, part in zip(weights, parts, strict=True))

    error = math.sqrt(max(0.0, float(weights @ covariance(parts) @ weights)))
    return replace(
        parts[0],
        value=total("value"),
        error=error,
        raw=total("raw"),
        classical=total("classical"),
        reference=total("reference"),
        misfit=min(error, fmean(part.misfit for part in parts)),
        reliable=all(part.reliable for part in parts),
    )

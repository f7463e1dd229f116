"""Lattice models by name and size, with the state that a quench starts from."""

import math
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from typing import Any, NamedTuple

from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers.algebra.conventions import Conventions, with_spin_order
from qiskit_tt_mappers.ansatz import lattice_states
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.ansatz.lattice_graphs import LATTICES, SiteGraph, peierls_factors, site_graph
from qiskit_tt_mappers.ansatz.lattice_states import STATES, Sites
from qiskit_tt_mappers.devices.catalog import MAX_QUBITS
from qiskit_tt_mappers.devices.graph import Edge

MODELS = ("hubbard", "spinless", "kitaev", "anderson")
_WITH_SPIN = ("hubbard", "anderson")


class _HamiltonianAndModes(NamedTuple):
    hamiltonian: FermionicOp
    occupied: Any


class LatticeModel(_HamiltonianAndModes):
    """What ``lattice_model`` returns. It unpacks as ``hamiltonian, occupied``.

    Attributes:
        hamiltonian: A ``FermionicOp``.
        occupied: The filled modes of the first state, or None if that state is entangled.
        graph: The lattice, with ``num_sites``, ``edges``, ``sublattices`` and ``centre``.
    """

    graph: SiteGraph | None = None
    _entangled: FermionicAnsatz | None = None

    @property
    def initial(self) -> FermionicAnsatz:
        """The first state, for ``compile_evolution``."""
        if self.occupied is None and self._entangled is not None:
            return self._entangled
        state = FermionicAnsatz(self.hamiltonian.register_length, self.occupied, generators=[])
        spin_order = getattr(self.hamiltonian, "spin_order", None)
        return state.with_conventions(Conventions(spin_order=spin_order))

    def _replace(self, **fields: Any) -> "LatticeModel":  # type: ignore[misc]
        """As for any named tuple, but it keeps the lattice and an entangled first state."""
        other = super()._replace(**fields)
        vars(other).update(vars(self))
        return other


def lattice_model(
    name: str,
    rows: int,
    columns: int = 1,
    *,
    lattice: str = "square",
    periodic: bool | tuple[bool, bool] = False,
    hopping: float = 1.0,
    interaction: float = 4.0,
    flux: float = 0.0,
    twist: tuple[float, float] = (0.0, 0.0),
    state: str = "neel",
    holes: Iterable[int | str] = (),
    doublons: Iterable[int | str] = (),
    particles: int | tuple[int, int] | None = None,
) -> LatticeModel:
    """−hopping·Σ(a†b + b†a) over the edges of a lattice, plus the model's interaction.

    Sites are numbered as in Nature's lattices, and with two spins a mode is 2·site + spin.

    Args:
        name: ``"hubbard"`` has two spins, and interaction·n↑n↓ on each site. ``"anderson"`` has
            it on site 0 alone, at half filling. ``"spinless"`` has interaction·n·n on each edge,
            and ``"kitaev"`` the pairing interaction·(a†b† + ba).
        rows: The lattice's size in unit cells. A chain is a square lattice with one row or column.
        columns: Its other size.
        lattice: ``"square"``, ``"triangular"``, ``"hexagonal"`` or ``"kagome"``.
        periodic: Whether each side that is longer than two cells wraps around. A pair says it for
            the side of ``rows`` cells and that of ``columns`` cells.
        hopping: The amplitude t.
        interaction: U, V or Δ.
        flux: The phase, in radians, that hopping gains round a unit cell, or round a ring.
        twist: A further phase across the periodic boundary of each axis.
        state: ``"neel"``, which without spin fills every other site; ``"domain_wall"``, with ↑ on
            the first half of the sites and ↓ or nothing on the rest; ``"singlets"`` or
            ``"triplets"`` on neighbouring sites; or ``"free"``, the ground state of the hopping.
        holes: Sites that start empty, by number or as ``"centre"``. The state is on the others.
        doublons: Sites that start with both spins.
        particles: For ``"free"``: the number of each spin. By default, half filling.

    Returns:
        The Hamiltonian and the first state.

    Raises:
        ValueError: There is no such model, lattice or state, the lattice is empty or too large for
            any device, or it cannot hold this flux or state.

    Examples:
        >>> lattice_model("hubbard", 2, 2).occupied
        [0, 3, 5, 6]
        >>> lattice_model("hubbard", 5, state="singlets", holes=["centre"]).initial
        <FermionicAnsatz of 10 modes, 4 filled, 2 generators, 0 parameters>
    """
    name = _one_of(MODELS, name, "model")
    lattice = _one_of(LATTICES, lattice, "lattice")
    state = _one_of(STATES, state, "state")
    fewest_cells = 1 if lattice in ("hexagonal", "kagome") else 2
    if min(rows, columns) < 1 or not fewest_cells <= rows * columns <= MAX_QUBITS:
        raise ValueError(f"a lattice has from 2 to {MAX_QUBITS:,} sites, not {rows}×{columns}.")
    twist = _for_each_axis(twist, "twist")
    for number in (hopping, interaction, flux, *twist):
        if not isinstance(number, Real) or not math.isfinite(number):
            raise ValueError(
                f"hopping, interaction, flux and twist must be finite real numbers, not {number!r}."
            )
    if not isinstance(periodic, Iterable):
        periodic = (bool(periodic), bool(periodic))
    graph = site_graph(lattice, rows, columns, _for_each_axis(periodic, "periodic"))
    factors = peierls_factors(graph, flux, twist)
    amplitudes = {edge: -hopping * factor for edge, factor in factors.items()}
    sites = _checked_sites(graph, 2 if name in _WITH_SPIN else 1, holes, doublons)
    hamiltonian = _hamiltonian(name, sites, amplitudes, interaction)
    if particles is not None and state != "free":
        raise ValueError(f'particles goes with the state "free". The state "{state}" has its own.')
    if state in ("neel", "domain_wall"):
        model = LatticeModel(hamiltonian, lattice_states.product_state(sites, state))
    else:
        model = LatticeModel(hamiltonian, None)
        model._entangled = _entangled_state(sites, state, amplitudes, particles)
    model.graph = graph
    return model


def _one_of(known: Sequence[str], given: Any, kind: str) -> str:
    """The name, whatever its capitals, accent or hyphen."""
    name = str(given).lower().replace("é", "e").replace("-", "_")
    if name not in known:
        raise ValueError(f"the {kind} must be one of {known}, not {given!r}.")
    return name


def _for_each_axis(given: Any, name: str) -> tuple[Any, Any]:
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else []
    if len(values) != 2:
        raise ValueError(f"{name} needs one value for each of the two axes, not {given!r}.")
    return values[0], values[1]


def _checked_sites(graph: SiteGraph, spins: int, holes: Any, doublons: Any) -> Sites:
    def numbers(given: Any) -> list[int]:
        entries = [given] if isinstance(given, str | Integral) else list(given)
        found: list[Any] = [graph.centre if e in ("centre", "center") else e for e in entries]
        for site in found:
            if not isinstance(site, Integral) or not 0 <= int(site) < graph.num_sites:
                raise ValueError(
                    f'a hole or doublon is at "centre" or on a site from 0 to '
                    f"{graph.num_sites - 1}, not at {site!r}."
                )
        return sorted(map(int, found))

    sites = Sites(graph=graph, spins=spins, holes=numbers(holes), doublons=numbers(doublons))
    if len(sites.ordinary) + len(sites.holes) + len(sites.doublons) > graph.num_sites:
        raise ValueError("a site is named twice among the holes and doublons.")
    if sites.doublons and spins == 1:
        raise ValueError("a doublon needs two spins, as in the hubbard and anderson models.")
    return sites


def _hamiltonian(
    name: str, sites: Sites, amplitudes: dict[Edge, complex], interaction: float
) -> FermionicOp:
    terms: dict[str, complex] = {}
    for (i, j), amplitude in amplitudes.items():
        for spin in range(sites.spins):
            a = sites.spins * i + spin
            b = sites.spins * j + spin
            terms[f"+_{a} -_{b}"] = amplitude.conjugate()
            terms[f"+_{b} -_{a}"] = amplitude
        if name == "spinless":
            terms[f"+_{i} -_{i} +_{j} -_{j}"] = interaction
        if name == "kitaev":
            terms[f"+_{i} +_{j}"] = terms[f"-_{j} -_{i}"] = interaction
    if name == "hubbard":
        for up in range(0, 2 * sites.graph.num_sites, 2):
            terms[f"+_{up} -_{up} +_{up + 1} -_{up + 1}"] = interaction
    if name == "anderson":
        terms["+_0 -_0 +_1 -_1"] = interaction
        terms["+_0 -_0"] = terms["+_1 -_1"] = -interaction / 2
    nonzero = {label: value for label, value in terms.items() if value}
    hamiltonian = FermionicOp(nonzero, sites.spins * sites.graph.num_sites)
    return with_spin_order(hamiltonian, "interleaved") if sites.spins == 2 else hamiltonian


def _entangled_state(
    sites: Sites, state: str, amplitudes: dict[Edge, complex], particles: Any
) -> FermionicAnsatz:
    if state != "free":
        return lattice_states.covering(sites, state)
    if isinstance(particles, Integral):
        particles = [particles] * sites.spins
    sea = lattice_states.fermi_sea(sites, amplitudes, particles)
    return sea.with_conventions(Conventions(spin_order="interleaved")) if sites.spins == 2 else sea

"""Approximate controls by TeNPy's matrix product states, for as long as they converge.

Each is run twice, the second time with twice the bond dimension and, for the exact evolution, a
shorter time step. A value is given only while the two agree. Gates on two sites are applied as in
TEBD, with Hastings's update (arXiv:0903.3253), and fermionic swaps bring distant sites together.
"""

import copy
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.hermitian import Term
from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.algebra.weighted import amplitudes_of
from qiskit_tt_mappers.ansatz.trotter import product_formula
from qiskit_tt_mappers.extras import require
from qiskit_tt_workflows.quenches.controls.series import (
    ControlTask,
    Generator,
    rotate_by,
    series_values,
)
from transpiler_passes.dynamics.model import modes_of
from transpiler_passes.dynamics.networks.writer import jordan_wigner
from transpiler_passes.steps.rotations import mapped_generators

BOND_DIMENSION = 192
"""Of the finer run. Twice as much reaches a little longer in time, and takes four times as long."""
TOLERANCE = 0.003
"""The most that any value of the two runs may differ: a fifth of a typical error bar."""
_MAX_DISCARDED = 2e-3
"""The most weight, for each site, that the finer run may have cut off. It catches two runs that
agree because both have lost the state."""
_LEAST_SINGULAR_VALUE = 1e-6
"""Smaller ones are cut off at any bond dimension. Less costs time, and changes no digit shown."""
_RADIANS_PER_STEP = 1.2
"""The most that a bond's terms turn in a fourth-order step of the coarser run. At more, its
Trotter error would reach the tolerance."""
_MAX_WORK = 8e10
"""The most Σ (bond dimension + overhead)³ over the gates of one run: about two minutes."""
_GATE_OVERHEAD = 150
"""The bond dimension at which a gate's arithmetic takes as long as its bookkeeping."""
_CONSERVED = 1e-13
"""A matrix element that is this small a share of the largest is rounding error."""


class _LocalOperator(NamedTuple):
    """A matrix on one site or two. Its index is the first site's bits, and then the second's."""

    sites: tuple[int, ...]
    matrix: Array

    def exponential(self, angle: float) -> "_LocalOperator":
        values, vectors = np.linalg.eigh(self.matrix)
        return self._replace(matrix=(vectors * np.exp(-1j * angle * values)) @ vectors.conj().T)


class MatrixProductSolver:
    """Needs every term and generator to be even, and on at most two sites.

    Raises:
        ImportError: TeNPy is not installed.
    """

    def __init__(self, task: ControlTask) -> None:
        self.tenpy = require("tenpy", "A classical control of this size")
        self.name = f"matrix product states of bond dimension {BOND_DIMENSION}"
        self._task = task
        self.spins = len(task.sites[0])
        self.place_of = {
            mode: (k, s) for k, ms in enumerate(task.sites) for s, mode in enumerate(ms)
        }
        self._encoding = jordan_wigner([mode for modes in task.sites for mode in modes])
        self.generators = {terms: self._local_operators(terms) for terms in task.generators}
        self._bonds = self._bond_terms()
        self.site = self._site()
        self._tensors: dict[bytes, Any] = {}

    @classmethod
    def suits(cls, task: ControlTask) -> bool:
        """Whether the terms are local enough."""
        site_of = {mode: site for site, modes in enumerate(task.sites) for mode in modes}
        masks = {term.mask for terms in (task.terms, *task.generators) for term in terms}
        return len(task.sites) > 1 and all(
            mask.bit_count() % 2 == 0 and len({site_of[mode] for mode in modes_of(mask)}) <= 2
            for mask in masks
        )

    def exact(self, subdivisions: int) -> Iterator[Array]:
        """The values at time 0, and then ``subdivisions`` times in each interval."""
        task = self._task
        state = _TwoRuns(self, task.initial.occupied)
        rotate_by(state, task.initial)
        duration = task.interval / subdivisions
        half_width = max((np.ptp(np.linalg.eigvalsh(b.matrix)) / 2 for b in self._bonds), default=0)
        steps = max(1, math.ceil(abs(duration) * half_width / _RADIANS_PER_STEP))
        layers = _matchings(self._bonds)
        for point in range(1 + subdivisions * len(task.formulas)):
            if point:
                state.coarse.evolve(layers, duration, steps)
                state.fine.evolve(layers, duration, math.ceil(1.5 * steps))
            values = state.values(task.products)
            if values is None:
                return
            yield values

    def noiseless(self) -> Iterator[Array]:
        """The values after each circuit."""
        formulas = self._task.formulas
        return series_values(_TwoRuns(self, formulas[0].occupied), formulas, self._task.products)

    def tensor(self, matrix: Array, labels: list[str]) -> Any:
        """A gate as TeNPy's tensor, with a leg out and a leg in for each site's label.

        Most gates recur, and converting one takes as long as applying it, so they are kept.
        """
        key = matrix.tobytes()
        if key not in self._tensors:
            leg = self.site.leg
            legs = [leg] * len(labels) + [leg.conj()] * len(labels)
            self._tensors[key] = self.tenpy.linalg.np_conserved.Array.from_ndarray(
                matrix.reshape([leg.ind_len] * len(legs)),
                legs,
                qtotal=leg.chinfo.make_valid(),
                raise_wrong_sector=False,
                warn_wrong_sector=False,  # The charges were checked, so that is rounding error.
                labels=[*labels, *(f"{label}*" for label in labels)],
            )
        return self._tensors[key]

    def _local_operators(self, terms: Sequence[Term]) -> list[_LocalOperator]:
        """The terms, summed for each set of sites, as if those sites were neighbours."""
        terms = [term for term in terms if term.mask]
        [images] = mapped_generators([terms], self._encoding)
        matrices: dict[tuple[int, ...], Array] = {}
        for term, (string, weight) in zip(terms, images, strict=True):
            sites = tuple(sorted({self.place_of[mode][0] for mode in modes_of(term.mask)}))
            local = PauliString(
                self._bits(string.x, sites), self._bits(string.z, sites), string.phase
            )
            states = np.arange(1 << self.spins * len(sites), dtype=np.uint64)
            matrix = matrices.setdefault(sites, np.zeros((len(states),) * 2, complex))
            matrix[states ^ np.uint64(local.x), states] += amplitudes_of([(local, weight)], states)
        return [_LocalOperator(sites, matrix) for sites, matrix in sorted(matrices.items())]

    def _bits(self, mask: int, sites: Sequence[int]) -> int:
        """A mask's bits on some sites, with the first site's highest."""
        bits = 0
        for site in sites:
            bits = bits << self.spins | mask >> self.spins * site & (1 << self.spins) - 1
        return bits

    def _bond_terms(self) -> list[_LocalOperator]:
        """The Hamiltonian by bonds. Each site's terms are shared out, for less Trotter error."""
        parts = self._local_operators(self._task.terms)
        bonds = [part for part in parts if len(part.sites) == 2]
        identity = np.eye(1 << self.spins)
        lone_sites = []
        for part in parts:
            if len(part.sites) == 2:
                continue
            own = [bond for bond in bonds if part.sites[0] in bond.sites]
            for bond in own:
                is_first = bond.sites[0] == part.sites[0]
                factors = (part.matrix, identity) if is_first else (identity, part.matrix)
                bond.matrix[:] += np.kron(*factors) / len(own)
            if not own:
                lone_sites.append(part)
        return bonds + lone_sites

    def _site(self) -> Any:
        """TeNPy's site, with the charges that every gate keeps: each spin's, their sum or none."""
        operators = [*self._bonds, *(op for ops in self.generators.values() for op in ops)]
        occupations = np.arange(1 << self.spins)[:, None] >> np.arange(self.spins) & 1
        for charges in (occupations, occupations.sum(axis=1, keepdims=True), occupations[:, :0]):
            if all(_conserves(operator, charges) for operator in operators):
                break
        arrays = self.tenpy.linalg.np_conserved
        leg = arrays.LegCharge.from_qflat(arrays.ChargeInfo([1] * charges.shape[1]), charges)
        numbers = {f"n{spin}": np.diag(occupations[:, spin]) for spin in range(self.spins)}
        return self.tenpy.networks.site.Site(leg, sort_charge=False, **numbers)


class _Mps:
    """One matrix product state.

    Attributes:
        discarded: The weight that truncation has cut off.
        work: The cost so far, as ``_MAX_WORK`` counts it. Beyond that, gates are no longer applied.
    """

    def __init__(self, solver: MatrixProductSolver, occupied: Sequence[int], bond: int) -> None:
        self._solver = solver
        self._truncation = {"chi_max": bond, "svd_min": _LEAST_SINGULAR_VALUE}
        states = [0] * (len(solver.place_of) // solver.spins)
        for site, spin in map(solver.place_of.__getitem__, occupied):
            states[site] |= 1 << spin
        self.mps = solver.tenpy.MPS.from_product_state(
            [solver.site] * len(states), states, dtype=complex, unit_cell_width=len(states)
        )
        self.discarded = 0.0
        self.work = 0.0

    def copy(self) -> "_Mps":
        other = copy.copy(self)
        other.mps = self.mps.copy()
        return other

    def evolve(self, layers: list[list[_LocalOperator]], duration: float, steps: int) -> None:
        """Suzuki's fourth-order formula."""
        for layer, share in product_formula(len(layers), steps, order=4):
            for bond in layers[layer]:
                self.apply(bond.exponential(share * duration))

    def apply(self, gate: _LocalOperator) -> None:
        if self.work > _MAX_WORK:
            return
        first = gate.sites[0]
        if len(gate.sites) == 1:
            tensor = self._contract(
                self._solver.tensor(gate.matrix, ["p"]), self.mps.get_B(first), ["p"]
            )
            self.mps.set_B(first, tensor, form="B")
            return
        swap = _fermionic_swap(self._solver.spins)
        between = range(first + 1, gate.sites[1])
        for site in reversed(between):
            self._apply_to_neighbours(site, swap)
        self._apply_to_neighbours(first, gate.matrix)
        for site in between:
            self._apply_to_neighbours(site, swap)

    def values(self, products: Sequence[tuple[int, ...]]) -> Array:
        places = [sorted(self._solver.place_of[mode] for mode in modes) for modes in products]
        terms = [[(f"n{spin}", site) for site, spin in own] for own in places]
        return np.real([self.mps.expectation_value_term(term) for term in terms])

    def _apply_to_neighbours(self, site: int, matrix: Array) -> None:
        tenpy = self._solver.tenpy
        pair = self.mps.get_theta(site, n=2, formL=0.0)  # Without the singular values on its left.
        pair = self._contract(self._solver.tensor(matrix, ["p0", "p1"]), pair, ["p0", "p1"])
        pair.itranspose(["vL", "p0", "p1", "vR"])
        theta = pair.scale_axis(self.mps.get_SL(site), "vL")
        theta = theta.combine_legs([("vL", "p0"), ("p1", "vR")], qconj=[+1, -1])
        _, values, right, error, norm = tenpy.linalg.truncation.svd_theta(
            theta,
            dict(self._truncation),
            qtotal_LR=[self.mps.get_B(site, form=None).qtotal, None],
            inner_labels=["vR", "vL"],
        )
        # The left tensor comes from a projection on the right one, with no small number inverted.
        joined = pair.combine_legs(("p1", "vR"), pipes=theta.legs[1])
        left = tenpy.linalg.np_conserved.tensordot(
            joined, right.conj(), axes=["(p1.vR)", "(p1*.vR*)"]
        )
        self.mps.set_B(site, left.replace_labels(["vL*", "p0"], ["vR", "p"]) / norm, form="B")
        self.mps.set_B(site + 1, right.split_legs(1).replace_label("p1", "p"), form="B")
        self.mps.set_SR(site, values)
        self.discarded += error.eps
        self.work += (len(values) + _GATE_OVERHEAD) ** 3

    def _contract(self, gate: Any, state: Any, labels: list[str]) -> Any:
        axes = ([f"{label}*" for label in labels], labels)
        return self._solver.tenpy.linalg.np_conserved.tensordot(gate, state, axes=axes)


class _TwoRuns:
    """The same state at two bond dimensions."""

    def __init__(self, solver: MatrixProductSolver, occupied: Sequence[int]) -> None:
        self._solver = solver
        self.coarse = _Mps(solver, occupied, bond=BOND_DIMENSION // 2)
        self.fine = _Mps(solver, occupied, bond=BOND_DIMENSION)

    def copy(self) -> "_TwoRuns":
        other = copy.copy(self)
        other.coarse = self.coarse.copy()
        other.fine = self.fine.copy()
        return other

    def rotate(self, generator: Generator, angle: float) -> None:
        for operator in self._solver.generators[generator]:
            gate = operator.exponential(angle)
            self.coarse.apply(gate)
            self.fine.apply(gate)

    def values(self, products: Sequence[tuple[int, ...]]) -> Array | None:
        is_cut_short = max(self.coarse.work, self.fine.work) > _MAX_WORK
        if is_cut_short or self.fine.discarded > _MAX_DISCARDED * self.fine.mps.L:
            return None
        values = self.fine.values(products)
        return values if np.abs(values - self.coarse.values(products)).max() <= TOLERANCE else None


def _conserves(operator: _LocalOperator, charges: Array) -> bool:
    """``charges`` has shape (states of a site, kinds of charge)."""
    if len(operator.sites) == 2:
        charges = (charges[:, None] + charges).reshape(len(charges) ** 2, charges.shape[1])
    sizes = np.abs(operator.matrix)
    rows, columns = np.nonzero(sizes > _CONSERVED * sizes.max())
    return np.array_equal(charges[rows], charges[columns])


def _matchings(bonds: Sequence[_LocalOperator]) -> list[list[_LocalOperator]]:
    """The bonds in few sets with no site twice. On a chain, they are the even and the odd ones."""
    layers: list[list[_LocalOperator]] = []
    for bond in bonds:
        for layer in layers:
            if all(set(bond.sites).isdisjoint(other.sites) for other in layer):
                layer.append(bond)
                break
        else:
            layers.append([bond])
    return layers


def _fermionic_swap(spins: int) -> Array:
    """Exchanges two sites, with a minus sign if both hold an odd number of particles."""
    size = 1 << spins
    matrix = np.zeros((size * size, size * size))
    for first in range(size):
        for second in range(size):
            both_odd = first.bit_count() % 2 and second.bit_count() % 2
            matrix[second * size + first, first * size + second] = -1 if both_odd else 1
    return matrix

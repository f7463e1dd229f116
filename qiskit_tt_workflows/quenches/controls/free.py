"""Exact controls of any size for a Hamiltonian without interactions."""

from collections.abc import Iterator

import numpy as np
import scipy.linalg

from qiskit_tt_mappers.algebra.bits import Array, ones
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_workflows.estimation.twins import free_fermions
from qiskit_tt_workflows.quenches.controls.series import ControlTask


class FreeSolver:
    """Wick's theorem, with the corrections for a first state of small clusters such as singlets."""

    name = "the solution for free fermions"

    def __init__(self, task: ControlTask) -> None:
        self._task = task

    @classmethod
    def of(cls, task: ControlTask) -> "FreeSolver | None":
        """The solver, if the Hamiltonian is quadratic and the first state simple enough."""
        first_state = task.initial.with_preparation(len(task.initial.terms))
        if free_fermions.is_quadratic(task.terms) and free_fermions.solves_first_state(first_state):
            return cls(task)
        return None

    def exact(self, subdivisions: int) -> Iterator[Array]:
        """The values at time 0, and then ``subdivisions`` times in each interval."""
        task = self._task
        # H = Σ weight·iγ(a)γ(b) turns the Majoranas by exp(time·rates).
        rates = np.zeros((2 * task.initial.num_modes,) * 2)
        for mask, weight in task.terms:
            if mask:
                a, b = ones(mask)
                rates[a, b] = 2 * weight
                rates[b, a] = -2 * weight
        step = scipy.linalg.expm(rates * (task.interval / subdivisions))
        rotation = np.eye(len(rates))
        for _ in range(1 + subdivisions * len(task.formulas)):
            yield self._values(task.initial, then=rotation)
            rotation = step @ rotation

    def noiseless(self) -> Iterator[Array]:
        """The values after each circuit."""
        return (self._values(formula, then=None) for formula in self._task.formulas)

    def _values(self, ansatz: FermionicAnsatz, then: Array | None) -> Array:
        """A mode's monomial is M = 2n − 1, and that of two modes is −M·M′."""
        products = self._task.products
        supports = list({*products, *((mode,) for modes in products for mode in modes)})
        masks = [sum(0b11 << 2 * mode for mode in modes) for modes in supports]
        angles = np.array(ansatz.angles, float)
        found = free_fermions.free_values(ansatz, angles, masks, then=then)
        monomial = dict(zip(supports, found, strict=True))
        values = []
        for modes in products:
            singles = sum(monomial[mode,] for mode in modes)
            if len(modes) == 1:
                values.append((1 + singles) / 2)
            else:
                values.append((1 + singles - monomial[modes]) / 4)
        return np.array(values)

"""Control tasks, and their answers by Nature's Jordan-Wigner and SciPy."""

from itertools import combinations

import numpy as np

from qiskit_tt_mappers import FermionicAnsatz
from qiskit_tt_mappers.algebra.hermitian import hermitian_terms
from qiskit_tt_workflows.quenches.controls.series import ControlTask
from tests.evolutions import exact_state, formula_state


def task_of(hamiltonian, initial, sites, interval=0.3, count=2):
    size = initial.num_modes
    formulas = []
    for steps in range(1, count + 1):
        formula = FermionicAnsatz.trotter(hamiltonian, [], interval * steps, steps, order=2)
        rows, angles = initial.terms + formula.terms, initial.angles + formula.angles
        formulas.append(initial.with_terms(rows, angles))
    products = [*combinations(range(size), 1), *combinations(range(min(size, 8)), 2)]
    [terms] = hermitian_terms([hamiltonian], size, "H")
    return ControlTask(terms, initial, formulas, interval, sites, products)


def spinful(num_sites):
    return [(2 * site, 2 * site + 1) for site in range(num_sites)]


def values_in(vector, products):
    masks = [sum(1 << mode for mode in modes) for modes in products]
    return [abs(vector) ** 2 @ (np.arange(len(vector)) & mask == mask) for mask in masks]


def assert_solves(solver, task, hamiltonian, tolerance):
    times = np.arange(2 * len(task.formulas) + 1) * task.interval / 2
    exact = [values_in(exact_state((hamiltonian, task.initial), t), task.products) for t in times]
    noiseless = [values_in(formula_state(formula), task.products) for formula in task.formulas]
    np.testing.assert_allclose(list(solver.exact(2)), exact, atol=tolerance)
    np.testing.assert_allclose(list(solver.noiseless()), noiseless, atol=tolerance)

import numpy as np

from qiskit_tt_mappers import FermionicAnsatz, lattice_model
from qiskit_tt_workflows.quenches.controls.series import series_values


class Tally:
    """A state that is the sum of its angles, and counts all the work."""

    work = 0

    def __init__(self, total=0.0):
        self.total = total

    def copy(self):
        return Tally(self.total)

    def rotate(self, generator, angle):
        Tally.work += 1
        self.total += angle

    def values(self, products):
        return self.total


def test_a_series_costs_little_more_than_its_longest_formula():
    hamiltonian = lattice_model("hubbard", 3).hamiltonian
    series = [FermionicAnsatz.trotter(hamiltonian, [], 0.1 * k, k, 2) for k in range(1, 11)]
    for formulas in (series[::-1], series):
        Tally.work = 0
        due = [sum(formula.angles) for formula in formulas]
        assert np.allclose(list(series_values(Tally(), formulas, [])), due)
    assert Tally.work < 1.2 * len(series[-1].terms)

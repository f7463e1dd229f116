import numpy as np
import pytest

from qiskit_tt_workflows.estimation.planning import terms as module
from qiskit_tt_workflows.estimation.planning.symmetries import Symmetries
from qiskit_tt_workflows.estimation.planning.terms import Expansion
from tests.estimation.cases import exact, molecule, monomial_values, pauli_values
from tests.helpers import random_hermitian


def expansion_of(compiled, operators):
    symmetries = Symmetries.of(compiled.ansatz.terms, compiled.ansatz.num_modes)
    return Expansion(compiled, operators, symmetries, compiled.active_qubits)


@pytest.mark.parametrize("method", ["frame", "bonsai"])
def test_shifts_keep_the_value_and_shrink_the_norm(method):
    compiled, hamiltonian, _ = molecule(kept=3, method=method)
    operators = [hamiltonian, random_hermitian(np.random.default_rng(0), 8, 60, (2, 4))]
    expansion = expansion_of(compiled, operators)
    given, shifted = expansion.terms, expansion.shifted()
    values = pauli_values(compiled, expansion.qubits, given.letters)
    for terms in (given, shifted):
        found = terms.constants + values @ terms.coefficients
        assert found == pytest.approx([exact(compiled, operator) for operator in operators])
    assert np.abs(shifted.coefficients[:, 0]).sum() < 0.9 * np.abs(given.coefficients[:, 0]).sum()
    some = monomial_values(compiled.ansatz, expansion.masks[::9]) * expansion.signs[::9]
    assert some == pytest.approx(values[::9])


def test_too_many_terms_are_refused(monkeypatch):
    compiled, hamiltonian, _ = molecule()
    monkeypatch.setattr(module, "MAX_TERMS", 10)
    with pytest.raises(ValueError, match="limit is 10"):
        expansion_of(compiled, [hamiltonian])

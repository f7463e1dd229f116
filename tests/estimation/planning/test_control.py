import numpy as np
import pytest

from qiskit_tt_mappers import FermionicAnsatz, read_fcidump
from qiskit_tt_workflows import Experiment, NoisySampler
from qiskit_tt_workflows.estimation.planning import control
from tests.estimation.cases import LINE, hubbard, molecule, monomial_values
from tests.helpers import WORKLOADS

MASKS = [0b11, 0b1111, 0b11 << 4]


def test_a_molecules_control_is_its_circuit_and_not_hartree_fock():
    compiled, hamiltonian, truth = molecule()
    result = Experiment(compiled, hamiltonian, shots=20_000, seed=1).run(NoisySampler(LINE, seed=1))
    assert result.classical == pytest.approx(truth) and result.reference > truth + 0.01


def test_a_state_that_is_too_large_is_truncated_only_on_request(monkeypatch):
    ansatz = FermionicAnsatz.uccsd(read_fcidump(WORKLOADS / "h4.fcidump"), angles="mp2")
    monkeypatch.setattr(control, "MAX_DETERMINANTS", 8)
    assert control.classical_control(ansatz, MASKS, truncate=False) is None
    found = control.classical_control(ansatz, MASKS, truncate=True)
    assert found.kind == "truncated"
    assert 0 < np.abs(found.values - monomial_values(ansatz, MASKS)).max() < 0.02


def test_free_fermions_are_exact_at_any_size(monkeypatch):
    ansatz = FermionicAnsatz.trotter(hubbard(3, 0), [0, 3, 4], 0.7, 2)
    monkeypatch.setattr(control, "MAX_DETERMINANTS", 1)
    found = control.classical_control(ansatz, MASKS, truncate=False)
    assert found.kind == "exact" and found.values == pytest.approx(monomial_values(ansatz, MASKS))

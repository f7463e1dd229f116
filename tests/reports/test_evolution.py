import pytest
from qiskit.quantum_info import SparsePauliOp, Statevector

from qiskit_tt_mappers import get_device
from qiskit_tt_workflows.reports import evolution
from tests.evolutions import compiled_on, disordered, exact_state, grid_edges
from tests.helpers import expectation, jw
from tests.quenches.runs import result

MODEL, DEVICE = disordered(grid_edges(2, 2), 1, neighbours=True), get_device("line:4")


@pytest.fixture(scope="module")
def compiled():
    return compiled_on(DEVICE, MODEL, steps=4, method="swap_network")


@pytest.mark.parametrize("steps", [4, 2])
def test_the_baseline_evolves_by_the_same_step_as_far_as_it_can(compiled, monkeypatch, steps):
    image = jw(MODEL[0], 4)
    letters = int((image.paulis.x | image.paulis.z).sum())
    monkeypatch.setattr(evolution, "MAX_BASELINE_WEIGHT", 2 * letters * steps)
    circuit, taken = evolution.jordan_wigner_evolution(*MODEL, compiled, DEVICE)
    exact = Statevector(exact_state(MODEL, 0.1 * steps))
    assert taken == steps
    for pauli in map(SparsePauliOp, image.paulis):
        found = expectation(circuit, pauli.apply_layout(circuit.layout))
        assert found == pytest.approx(exact.expectation_value(pauli), abs=0.02)


def test_a_formula_that_is_too_long_has_no_baseline(compiled, monkeypatch):
    monkeypatch.setattr(evolution, "MAX_BASELINE_WEIGHT", 1)
    report = evolution.evolution_report(MODEL[0], compiled, DEVICE)
    assert report["baseline"] is None and report["occupied"] == MODEL[1]
    assert report["circuit"]["two_qubit_gates"] == compiled.circuit.num_nonlocal_gates()


def test_the_noise_and_the_trotter_error_are_reported_apart():
    errors = evolution.site_errors(result())
    assert errors["noise"] < errors["uncorrected"] / 2 and errors["within_two_errors"] > 0.8
    assert 0 < errors["trotter"] < 0.02

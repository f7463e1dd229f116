import pytest

from qiskit_tt_mappers import lattice_model
from tests.evolutions import assert_applies_its_ansatz, compiled_on, disordered, grid_edges
from transpiler_passes.dynamics import frames

MODEL = disordered(grid_edges(2, 2), 1, neighbours=True)


@pytest.mark.parametrize(("order", "steps"), [(1, 2), (1, 3), (2, 2)])
def test_a_repeated_pass_is_right_and_a_whole_search_is_shorter(order, steps, monkeypatch):
    options = {"method": "frame", "order": order, "steps": steps}
    whole = compiled_on("heron", MODEL, **options)
    monkeypatch.setattr(frames, "MAX_WHOLE_STRINGS", 0)
    repeated = compiled_on("heron", MODEL, **options)
    assert_applies_its_ansatz(repeated)
    assert whole.two_qubit_gates < repeated.two_qubit_gates
    monkeypatch.setattr(frames, "_MAX_REDUCED_MODES", 0)
    plain = compiled_on("heron", MODEL, **options)
    assert_applies_its_ansatz(plain)
    assert (len(repeated.active_qubits), len(plain.active_qubits)) == (3, 4)


def test_a_better_pass_is_not_taken_if_it_makes_a_longer_evolution():
    options = {"steps": 4, "method": "frame", "repeatable": True, "objective": "gates"}
    model = lattice_model("hubbard", 2, 2)
    results = [compiled_on("heron", model, effort=effort, **options) for effort in (0.03, 0.1, 0.3)]
    gates = [compiled.two_qubit_gates for compiled in results]
    assert gates == sorted(gates, reverse=True)

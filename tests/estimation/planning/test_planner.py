import pytest

from qiskit_tt_mappers.ansatz.lattices import lattice_model
from qiskit_tt_workflows import NoisySampler, estimate
from qiskit_tt_workflows.estimation.planning import planner
from tests.estimation.cases import (
    LINE,
    dimer_series,
    evolved,
    exact,
    hubbard,
    molecule,
    number,
    plan_of,
    quench,
)


def test_a_quench_is_extrapolated_and_a_molecule_is_not():
    assert plan_of(quench(), hubbard(3)).extrapolates
    assert not plan_of(quench(), hubbard(3), without=["folding"]).extrapolates
    assert not plan_of(*molecule()[:2]).extrapolates


def test_a_quench_from_singlets_is_corrected():
    model = lattice_model("hubbard", 2, state="singlets")
    compiled = evolved(model.hamiltonian, initial=model.initial, time=0.6, steps=3)
    singlet = number(0, 3) + number(1, 2) - number(0, 2) - number(1, 3)
    result = estimate(compiled, singlet, NoisySampler(LINE, seed=1), shots=400_000, seed=1)
    truth = exact(compiled, singlet)
    assert abs(result.value - truth) < 3 * result.error < abs(result.raw - truth)


@pytest.mark.parametrize(
    ("limit", "words"), [("MAX_GATES", "fewer steps"), ("MAX_SERIES_GATES", "fewer times")]
)
def test_too_many_gates_are_refused(limit, words, monkeypatch):
    series, operators, _ = dimer_series()
    monkeypatch.setattr(planner, limit, len(series[0].gate_list()))
    with pytest.raises(ValueError, match=words):
        planner.make_plan(series, operators)

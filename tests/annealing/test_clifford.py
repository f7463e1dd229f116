"""Clifford annealing (arXiv:2502.11933)."""

import numpy as np
import pytest
from hypothesis import given, settings
from qiskit.quantum_info import Statevector
from qiskit.transpiler import CouplingMap
from qiskit_nature.second_q.circuit.library import HartreeFock
from qiskit_nature.second_q.operators import FermionicOp

from benchmarks import cases
from qiskit_tt_mappers import (
    CliffordAnnealedMapper,
    LogSchedule,
    SierpinskiMapper,
    TernaryTree,
    TernaryTreeMapper,
    load_mapper,
)
from qiskit_tt_mappers.algebra.bits import mask_of
from qiskit_tt_mappers.annealing import clifford
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from tests.helpers import jw, random_hermitian, seeds, spectrum

EXCHANGE = FermionicOp({"+_0 +_1 -_2 -_3": 1, "+_3 +_2 -_1 -_0": 1})


def weights(operator):
    return (operator.paulis.x | operator.paulis.z).sum(axis=1)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"preserve_fock": False},
        {"gates": "cnot_h", "preserve_fock": False},
        {"gates": "cnot_h_s", "preserve_fock": False, "schedule": LogSchedule(t_min=100)},
        {"gates": "cnot"},
    ],
)
def test_h2_reaches_26(options):
    hamiltonian = cases.hamiltonian("h2")
    assert (
        weights(CliffordAnnealedMapper(hamiltonian, seed=1, **options).map(hamiltonian)).sum() == 26
    )


def test_the_exchange_term_reaches_16():
    assert (
        weights(CliffordAnnealedMapper(EXCHANGE, preserve_fock=False, seed=1).map(EXCHANGE)).sum()
        == 16
    )


@pytest.mark.parametrize("size", [4, 7])
def test_the_sum_of_annihilators_reaches_the_optimal_tree(size):
    operator = FermionicOp({f"-_{j}": 1 for j in range(size)})
    mapper = CliffordAnnealedMapper(operator, False, 1, start=TernaryTreeMapper("jordan_wigner"))
    legs = [*TernaryTree.balanced(size).encoding().weights().ravel(), 2 + (size > 12)]
    assert weights(mapper.map(operator)).sum() == sum(legs) - max(legs)


def test_best_first_search_descends_without_chance():
    start, hamiltonian = TernaryTreeMapper("jordan_wigner"), cases.hamiltonian("h4")
    found = [
        CliffordAnnealedMapper(hamiltonian, seed=s, effort=0.02, search="best_first", start=start)
        for s in (1, 2)
    ]
    assert found[0].encoding() == found[1].encoding()
    assert weights(found[0].map(hamiltonian)).sum() == found[0].cost < 728


@settings(max_examples=10)
@given(seeds)
def test_spectra_and_states_equal_jordan_wigners(random):
    fitted, other = random_hermitian(random, 5, 9), random_hermitian(random, 5)
    fock = bool(random.integers(2))
    mapper = CliffordAnnealedMapper(fitted, fock, seed=1, effort=0.05)
    assert mapper.encoding().preserves_fock or not fock
    assert np.allclose(spectrum(mapper.map(other)), spectrum(jw(other, 5)))
    made = Statevector(mapper.prepare([0, 3], 5)).expectation_value(mapper.map(other))
    assert made == pytest.approx(jw(other, 5).to_matrix()[9, 9])


@pytest.mark.parametrize("cost", ["weight", "weighted", "steiner"])
@pytest.mark.parametrize("size", [6, 70])
def test_the_kernels_running_cost_matches_a_plain_count(cost, size):
    random, device = np.random.default_rng(size), CouplingMap.from_grid(9, 9)
    operators = [random_hermitian(random, size, 8 if size < 9 else 50, (2, 4)) for _ in range(2)]
    options = {"device": device} if cost == "steiner" else {}
    mapper = CliffordAnnealedMapper(
        operators, seed=1, effort=0.1 if size < 9 else 0.002, cost=cost, **options
    )
    images = mapper.map(operators)
    if cost == "steiner":
        layout = np.array(mapper.initial_layout())
        trees = SteinerTrees(DeviceGraph.of(device).subgraph(layout.tolist()))
        plain = sum(
            trees.cost(mask_of(q)) for image in images for _, q, _ in image.to_sparse_list()
        )
    else:
        plain = sum(weights(i) @ np.abs(i.coeffs) ** (cost == "weighted") for i in images)
    assert mapper.cost == pytest.approx(plain) and mapper.cost < mapper.history[0]
    assert list(mapper.history) == sorted(mapper.history, reverse=True)
    assert load_mapper(mapper.to_dict()).history == mapper.history


def test_one_seed_gives_one_result_and_the_start_is_a_ceiling():
    hamiltonian = cases.hamiltonian("h4")
    found = [
        CliffordAnnealedMapper(hamiltonian, seed=5, effort=0.05, n_jobs=n).encoding()
        for n in (1, 2, 3)
    ]
    assert found[0] == found[1] == found[2]
    hot = CliffordAnnealedMapper(
        hamiltonian, effort=0.01, start=SierpinskiMapper(), schedule=LogSchedule(t_min=10**9)
    )
    assert hot.cost <= hot.history[0] == weights(SierpinskiMapper().map(hamiltonian)).sum()


def test_hartree_fock_is_refused_when_a_state_is_no_bit_string():
    mapper = CliffordAnnealedMapper(
        cases.hopping(cases.grid_edges(4), 16), False, seed=1, effort=0.02
    )
    assert not mapper.encoding().is_diagonal
    with pytest.raises(ValueError, match=r"mapper\.prepare"):
        HartreeFock(8, (1, 1), mapper)


def test_ctrl_c_keeps_the_best_so_far(monkeypatch):
    advance = clifford._Annealing.advance

    def interrupted(self, walker, chain, number):
        if number == 2:
            raise KeyboardInterrupt
        return advance(self, walker, chain, number)

    monkeypatch.setattr(clifford._Annealing, "advance", interrupted)
    hamiltonian = cases.hamiltonian("h4")
    with pytest.warns(UserWarning, match="interrupted"):
        mapper = CliffordAnnealedMapper(hamiltonian, seed=1, effort=0.1)
    assert weights(mapper.map(hamiltonian)).sum() == mapper.cost < mapper.history[0]


def test_the_progress_bar_is_optional(capsys):
    CliffordAnnealedMapper(EXCHANGE, seed=1)
    assert "annealing" not in capsys.readouterr().err
    CliffordAnnealedMapper(EXCHANGE, seed=1, progress=True)
    assert "annealing" in capsys.readouterr().err


@pytest.mark.parametrize("data", [{}, {"": 1}, {"+_0 -_0": 1}])
def test_trivial_operators_give_a_valid_mapper(data):
    assert all(CliffordAnnealedMapper(FermionicOp(data, 1)).encoding().criteria())


@pytest.mark.parametrize(
    "options",
    [
        {"cost": "steiner"},
        {"cost": "x"},
        {"gates": "cnot_h"},
        {"effort": -1},
        {"seed": -1},
        {"n_jobs": 0},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(ValueError):
        CliffordAnnealedMapper(EXCHANGE, **options)

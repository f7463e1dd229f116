"""Clifford annealing (arXiv:2502.11933)."""

import pytest
from qiskit_nature.second_q.operators import FermionicOp

from benchmarks import cases
from qiskit_tt_mappers import (
    CliffordAnnealedMapper,
    LogSchedule,
    SierpinskiMapper,
    TernaryTree,
    TernaryTreeMapper,
)
from qiskit_tt_mappers.annealing import clifford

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


def test_a_chain_becomes_two_ising_chains():
    """The paper's equation 25: N sites weigh 3N − 4, against Jordan-Wigner's 4N − 4."""
    hopping = cases.hopping([(j, j + 1) for j in range(7)], 8)
    assert weights(CliffordAnnealedMapper(hopping, False, 1, 0.2).map(hopping)).sum() <= 20

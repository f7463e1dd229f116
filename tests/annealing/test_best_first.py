from benchmarks import cases
from qiskit_tt_mappers import (
    CliffordAnnealedMapper,
    TernaryTreeMapper,
)


def weights(operator):
    return (operator.paulis.x | operator.paulis.z).sum(axis=1)


def test_best_first_search_descends_without_chance():
    start, hamiltonian = TernaryTreeMapper("jordan_wigner"), cases.hamiltonian("h4")
    found = [
        CliffordAnnealedMapper(hamiltonian, seed=s, effort=0.02, search="best_first", start=start)
        for s in (1, 2)
    ]
    assert found[0].encoding() == found[1].encoding()
    assert weights(found[0].map(hamiltonian)).sum() == found[0].cost < 728

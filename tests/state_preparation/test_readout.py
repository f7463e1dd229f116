"""The last frame's moves."""

from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import FermionicAnsatz, TernaryTreeMapper
from qiskit_tt_mappers.algebra.paulis import from_label
from qiskit_tt_mappers.algebra.strings import Z
from tests.helpers import (
    jw,
)
from tests.strings import (
    SHAPES,
)
from transpiler_passes.state_preparation.readout import readout_moves


def test_a_long_circuit_spends_a_few_fock_preserving_moves_on_lighter_strings():
    hops = [FermionicOp({f"+_0 -_{k}": 1, f"+_{k} -_0": 1}, 6) for k in (4, 5)]
    ansatz, encoding = FermionicAnsatz(6, [0], hops), TernaryTreeMapper("jordan_wigner").encoding(6)
    moves = readout_moves(ansatz, encoding, SHAPES["line"], 400, None)
    assert len(moves) == 3 and all(move.sigma == Z for move in moves)
    labels = [label for hop in hops for label, _ in jw(hop, 6).to_list()]
    strings = [from_label(label, 6) for label in labels]
    for move in moves:
        strings = [string.moved(move) for string in strings]
    assert sum(s.support.bit_count() for s in strings) < sum(
        6 - label.count("I") for label in labels
    )
    assert readout_moves(ansatz, encoding, SHAPES["line"], 10, None) == []

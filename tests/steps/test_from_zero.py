from hypothesis import given
from qiskit.quantum_info import Statevector

from qiskit_tt_mappers.algebra.strings import Move, X, Z
from tests.helpers import seeds
from transpiler_passes.qiskit_io.circuits import to_circuit
from transpiler_passes.steps.frame import QUARTER, Turn, count_moves
from transpiler_passes.steps.from_zero import without_idle_moves


@given(seeds)
def test_the_state_stays_the_same(random):
    steps = []
    for _ in range(12):
        a, b = random.permutation(5)[:2].tolist()
        sigma, tau, factor = random.integers(1, 4, 3).tolist()
        turn = Turn(a, sigma, factor, QUARTER if random.random() < 0.8 else 0)
        steps.append(Move(a, sigma, b, tau) if random.random() < 0.4 else turn)
    before, after = (to_circuit(own, [0.3], 5) for own in (steps, without_idle_moves(steps)))
    assert Statevector(before).equiv(Statevector(after))


def test_cnots_on_a_bit_string_go():
    assert count_moves(without_idle_moves([Turn(0, X, 2), Move(0, Z, 1, X), Move(1, Z, 2, X)])) == 0

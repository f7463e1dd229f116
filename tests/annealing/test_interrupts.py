"""Ctrl-C, as a real signal, in the middle of each kind of compilation."""

import signal
from itertools import combinations

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import Operator, SparsePauliOp

from benchmarks import cases
from qiskit_tt_mappers import get_device
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.annealing.interrupts import keep_best_on_interrupt, stop_requested
from tests.helpers import GRAPHS, random_evolutions, unitary
from transpiler_passes import compile_ansatz, generate_pass_manager


@pytest.fixture
def interrupt_at(monkeypatch, ctrl_c):
    """Sends SIGINT when the n-th chain starts a round. Returns the list of those that did."""

    def arrange(count):
        random, calls = Settings.random, []

        def counted(self, *place):
            calls.append(place)
            if len(calls) == count:
                signal.raise_signal(signal.SIGINT)
            return random(self, *place)

        monkeypatch.setattr(Settings, "random", counted)
        return calls

    return arrange


@pytest.mark.parametrize("method", ["frame", "treespilation"])
@pytest.mark.parametrize("count", [1, 3])
def test_an_ansatz_is_finished_from_the_best_so_far(method, count, interrupt_at):
    calls, device = interrupt_at(count), get_device("eagle")
    with pytest.warns(UserWarning, match="interrupted"):
        compiled = compile_ansatz(cases.ansatz("lih_majoranic"), device, method, 1, 2, n_jobs=1)
    compiled.verify(device)
    assert len(calls) < count + 20 and not stop_requested()


@pytest.mark.parametrize("is_local", [True, False])
@pytest.mark.parametrize("count", [1, 8])
def test_the_pass_manager_still_returns_the_unitary(is_local, count, interrupt_at):
    circuit = QuantumCircuit(6) if is_local else random_evolutions(np.random.default_rng(0), 6, 8)
    pairs = SparsePauliOp.from_sparse_list(
        [("XZ", pair, 1) for pair in combinations(range(6), 2)], 6
    )
    circuit.append(PauliEvolutionGate(pairs, 0.3), range(6))
    calls = interrupt_at(count)
    with pytest.warns(UserWarning, match="interrupted"):
        result = generate_pass_manager(GRAPHS["line"], 1, effort=2, n_jobs=1).run(circuit)
    assert np.allclose(Operator.from_circuit(result).data, unitary(circuit).data)
    assert len(calls) < count + 20


def test_a_second_interrupt_raises_and_the_handler_is_put_back(interrupt_at):
    with pytest.raises(KeyboardInterrupt), keep_best_on_interrupt():
        signal.raise_signal(signal.SIGINT)
        assert stop_requested()
        signal.raise_signal(signal.SIGINT)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler and not stop_requested()

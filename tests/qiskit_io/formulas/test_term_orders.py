"""Free order: the formula is Qiskit's own for the order that the metadata gives."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import (
    Operator,
    SparsePauliOp,
)
from qiskit.synthesis import LieTrotter, SuzukiTrotter

from qiskit_tt_mappers import get_device
from qiskit_tt_mappers.algebra.paulis import to_label
from tests.helpers import (
    GRAPHS,
    unitary,
)
from tests.strings import (
    random_strings,
)
from transpiler_passes import generate_pass_manager
from transpiler_passes.qiskit_io.formulas.term_orders import qiskits_order
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates

FORMULAS = {
    "lie": lambda **k: LieTrotter(**k),
    "lie × 3": lambda **k: LieTrotter(reps=3, **k),
    "second × 2": lambda **k: SuzukiTrotter(2, reps=2, **k),
    "fourth": lambda **k: SuzukiTrotter(4, **k),
}
ROUTES = {
    "manager": lambda c: generate_pass_manager(GRAPHS["grid"], 1, effort=0.05).run(c),
    "bonsai": lambda c: transpile(
        c,
        target=get_device("grid:2x3"),
        optimization_level=1,
        init_method="bonsai",
        layout_method="bonsai",
    ),
}


def random_operator(random, size, count):
    labels = [to_label(s.unsigned(), size) for s in random_strings(random, size, count, 3)]
    return SparsePauliOp([*labels, "I" * size], random.normal(size=count + 1))


@pytest.mark.parametrize("route", ROUTES.values(), ids=ROUTES)
@pytest.mark.parametrize("formula", FORMULAS.values(), ids=FORMULAS)
@pytest.mark.parametrize("pattern", ["a", "aa", "bfa", "abab"])
def test_the_stated_order_is_the_one_taken(route, formula, pattern):
    random, places = (
        np.random.default_rng(len(pattern)),
        {"a": [0, 1, 2, 3], "b": [5, 4], "f": [3, 4, 1]},
    )
    operators = {name: random_operator(random, len(qubits), 6) for name, qubits in places.items()}

    def circuit(orders):
        whole = QuantumCircuit(6)
        for k, name in enumerate(pattern):
            is_free = name != "f"
            operator = operators[name][orders.pop(0)] if is_free and orders else operators[name]
            synthesis = formula(preserve_order=orders is not None or not is_free)
            whole.append(PauliEvolutionGate(operator, 0.3 + k, synthesis=synthesis), places[name])
        return whole

    given_circuit = circuit(None)
    result = route(given_circuit)
    orders = result.metadata["term_orders"]
    assert [sorted(order) for order in orders] == [list(range(7))] * len(pattern.replace("f", ""))
    assert np.allclose(Operator.from_circuit(result).data, unitary(circuit(list(orders))).data)
    assert not any(hasattr(gate.operation, "free_gate_number") for gate in given_circuit.data)


def test_free_order_saves_gates_and_a_fixed_gate_states_no_order():
    operator, results = random_operator(np.random.default_rng(0), 6, 60), []
    for preserve in (True, False):
        circuit = QuantumCircuit(6)
        circuit.append(
            PauliEvolutionGate(operator, 1, synthesis=LieTrotter(preserve_order=preserve)), range(6)
        )
        results.append(ROUTES["manager"](circuit))
    assert "term_orders" not in results[0].metadata
    assert count_two_qubit_gates(results[1]) < 0.7 * count_two_qubit_gates(results[0])


def test_the_order_that_qiskit_takes_is_known():
    operator = random_operator(np.random.default_rng(1), 5, 12)
    gate = PauliEvolutionGate(operator, 0.4, synthesis=LieTrotter(preserve_order=False))
    assert Operator(gate.definition) == Operator(
        PauliEvolutionGate(operator[qiskits_order(gate)], 0.4).definition
    )

"""Qiskit's level 3, as it is and with exact steps."""

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate, quantum_volume
from qiskit.quantum_info import Operator, SparsePauliOp

from qiskit_tt_mappers import get_device
from qiskit_tt_mappers.devices.targets import working_target
from tests.helpers import fake, unitary
from transpiler_passes import generate_pass_manager
from transpiler_passes.passes import level_3
from transpiler_passes.passes.level_3 import Level3
from transpiler_passes.qiskit_io.native import check_fit
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates, two_qubit_depth


def test_the_exact_level_3_merges_blocks_as_qiskits_does():
    labels = [(s, [q, q + 1], 0.3) for q in range(5) for s in ("XX", "YY", "ZZ")]
    circuit, device = QuantumCircuit(6), get_device("line:6")
    circuit.append(PauliEvolutionGate(SparsePauliOp.from_sparse_list(labels, 6), 1), range(6))
    exact, theirs = (
        Level3(device, seed=1).run_exact(circuit),
        transpile(circuit, target=device, optimization_level=3, seed_transpiler=1),
    )
    assert count_two_qubit_gates(exact) == count_two_qubit_gates(theirs) == 15
    assert Operator.from_circuit(exact) == unitary(circuit)


@pytest.mark.parametrize(
    ("name", "objective", "is_cut"),
    [("heron", "balanced", True), ("heron", "error", False), ("eagle", "balanced", False)],
)
def test_relabelling_is_cut_short_only_where_it_changes_no_cost(
    name, objective, is_cut, monkeypatch
):
    monkeypatch.setattr(level_3, "_RELABELLING_CALLS", 1)
    circuit, device, limits = QuantumCircuit(7), get_device(name), []
    for qubit in range(7):
        circuit.rzz(0.3, qubit, (qubit + 1) % 7)
    ours = (
        Level3(device, 1, objective)
        .manager()
        .run(circuit, callback=lambda pass_, **_: limits.append(getattr(pass_, "call_limit", None)))
    )
    theirs = transpile(circuit, target=device, optimization_level=3, seed_transpiler=1)
    assert (1 in limits) == is_cut
    for measure in (count_two_qubit_gates, two_qubit_depth):
        assert measure(ours) == measure(theirs)


def test_dead_couplers_do_not_change_the_circuit_to_beat():
    device = fake("Fez")
    circuit = quantum_volume(8, seed=1)
    options = {"optimization_level": 3, "seed_transpiler": 1, "qubits_initially_zero": False}
    users = transpile(circuit, device, **options)
    ours = generate_pass_manager(device, seed=1).run(circuit)
    check_fit(ours, working_target(device))
    assert ours.count_ops()["cz"] <= users.count_ops()["cz"]

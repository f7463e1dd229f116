"""More effort, and the objective that is measured, never give a worse circuit."""

from itertools import pairwise

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers.annealing.driver import OBJECTIVES, Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from tests.helpers import random_ansatz
from tests.strings import on_pairs, random_strings
from transpiler_passes import generate_pass_manager
from transpiler_passes.frame_search import budget
from transpiler_passes.frame_search.stages import stages_of
from transpiler_passes.state_preparation.methods import by_frame
from transpiler_passes.state_preparation.quiet_qubits import expected_error
from transpiler_passes.steps.objective import size_of
from transpiler_passes.steps.program import Request
from transpiler_passes.treespilation.method import by_treespilation
from transpiler_passes.unitaries.sweeps import swept_program

EFFORTS = (0.03, 0.1, 0.3)


def test_a_higher_effort_runs_the_same_stages_and_then_more():
    def stages(effort, objective="gates", seconds=10):
        return stages_of(Settings(5, effort, objective=objective), seconds=seconds, strings=100)

    assert stages(0) == stages(0.04, "depth") == stages(9)[:1]
    assert stages(0.9, "error") == stages(9)[:4]
    assert sum(stage.share for stage in stages(9)) == pytest.approx(8)
    assert [stage.share for stage in stages(1, seconds=0.1)] == pytest.approx([0.03, 0.97])


def noisy_grid(random):
    edges = DeviceGraph.of(CouplingMap.from_grid(3, 4)).couplers
    errors = {edge: random.uniform(0.002, 0.02) for edge in edges}
    return DeviceGraph("grid", errors, tuple(random.uniform(0.002, 0.05, 12).tolist()))


def state_maker(method, length):
    def maker(random, graph):
        ansatz = random_ansatz(random, 7, length)[0]

        def size(settings):
            found = method(ansatz, graph, settings)
            return size_of(found.steps, graph)._replace(error=expected_error(found, graph))

        return size

    return maker


def unitary_maker(draw, backward):
    def maker(random, graph):
        strings = draw(random)
        request = Request(strings, [0] * len(strings), free_start=True, free_end=True)
        return lambda s: size_of(swept_program(request, backward, graph, s).steps, graph)

    return maker


def pairs(random):
    return on_pairs([random.permutation(12)[:2].tolist() for _ in range(24)], ["ZZ"])


MAKERS = {
    "frame search": state_maker(by_frame, 14),
    "treespilation": state_maker(by_treespilation, 6),
    "unitary": unitary_maker(lambda random: random_strings(random, 7, 22), [False]),
    "router": unitary_maker(pairs, [False]),
    "sweeps": unitary_maker(lambda random: random_strings(random, 7, 10), [False, True]),
}


@pytest.fixture(autouse=True)
def slow_machine(monkeypatch):
    """Narrow beams are quick, and leave more to luck."""
    for name in ("_STATE_TIME", "_ROW_TIME", "_BLOCK_TIME"):
        monkeypatch.setattr(budget, name, 8 * getattr(budget, name))


@pytest.mark.parametrize("name", MAKERS)
def test_no_lower_effort_and_no_other_objective_does_better(name):
    random = np.random.default_rng(len(name))
    size = MAKERS[name](random, noisy_grid(random))
    cases = [(effort, objective) for effort in EFFORTS[:2] for objective in OBJECTIVES]
    sizes = {
        case: size(Settings(1, case[0], 1, objective=case[1])) for case in [*cases, (0.3, "gates")]
    }
    for (effort, objective), own in sizes.items():
        rivals = [other for (less, _), other in sizes.items() if less <= effort]
        assert own.rank(objective)[0] == min(other.rank(objective)[0] for other in rivals)
    assert len({own[:2] for own in sizes.values()}) > 1


def test_the_pass_manager_only_improves_too():
    random = np.random.default_rng(0)
    labels = ["".join(random.choice(list("IXYZ"), 8)) for _ in range(24)]
    circuit = QuantumCircuit(8)
    circuit.append(PauliEvolutionGate(SparsePauliOp(labels, random.normal(size=24))), range(8))
    grid = CouplingMap.from_grid(3, 3)
    managers = [
        generate_pass_manager(grid, 1, effort=e, n_jobs=1, objective="gates") for e in EFFORTS
    ]
    gates = [manager.run(circuit).num_nonlocal_gates() for manager in managers]
    assert all(a >= b for a, b in pairwise(gates)) and gates[0] > gates[-1]

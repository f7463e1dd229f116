import numpy as np
import pytest
from qiskit.transpiler import CouplingMap

from benchmarks import cases
from benchmarks.treespilation_shares import shares
from qiskit_tt_mappers import BonsaiMapper, TernaryTreeMapper, get_device
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes import compile_ansatz
from transpiler_passes.treespilation.annealing import treespile

GRID = DeviceGraph.of(CouplingMap.from_grid(4, 4))


def test_the_transpiled_cost_and_a_users_own():
    ansatz, device, hamiltonian = (
        cases.ansatz("lih_majoranic"),
        get_device("grid:4x4"),
        cases.hamiltonian("lih"),
    )
    counted = compile_ansatz(
        ansatz, device, "treespilation", seed=1, effort=0.02, cost="transpiled"
    )
    assert counted.two_qubit_gates <= counted.history[-1]

    def weight(mapper, qubits):
        paulis = mapper.map(hamiltonian).paulis
        return (paulis.x | paulis.z).sum()

    light = compile_ansatz(ansatz, device, "treespilation", seed=1, effort=0.04, cost=weight)
    light.verify(device)
    assert weight(light.mapper, None) == light.history[-1] < weight(BonsaiMapper(device), None)


def test_the_annealed_tree_beats_its_start_under_either_synthesis():
    start_ladders, ladders, start_frames, frames, shared = shares("lih_majoranic", 0.05)
    assert ladders < 0.75 * start_ladders and max(frames, shared) < start_frames


def test_the_result_is_one_fixed_tree():
    device = get_device("sycamore")
    compiled = compile_ansatz(cases.ansatz("lih_majoranic"), device, "treespilation", 1, 0.02)
    compiled.verify(device)
    assert type(compiled.mapper) is TernaryTreeMapper and compiled.mapper.encoding().preserves_fock


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"cost": "x"}, "qiskit"), ({"search": "x"}, "modes"), ({"cost": lambda *_: np.nan}, "NaN")],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        treespile(4, [], GRID, Settings(1, 0.01), **options)

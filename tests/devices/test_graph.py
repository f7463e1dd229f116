import numpy as np
import pytest
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap, InstructionProperties, Target

from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.regions import best_region
from tests.helpers import fake


def test_a_backend_gives_its_errors_and_distances():
    backend = fake("GuadalupeV2")
    graph, gates = DeviceGraph.of(backend), backend.target["cx"]
    assert graph.couplers == {
        (a, b): min(gates[a, b].error, gates[b, a].error) for a, b in gates if a < b
    }
    assert list(graph.readout) == [backend.target["measure"][q,].error for q in range(16)]
    assert np.array_equal(graph.distances, backend.coupling_map.distance_matrix)
    assert set(graph.coupling_map().get_edges()) == set(gates)


def test_a_target_without_a_coupling_map_is_all_to_all():
    graph = DeviceGraph.of(Target.from_configuration(["cx", "rz"], 4))
    assert graph.is_complete and graph.couplers == DeviceGraph.complete(4).couplers


def test_only_the_largest_part_works():
    graph = DeviceGraph.of(CouplingMap([(0, 1), (3, 2), (3, 4)]))
    assert graph.working == [2, 3, 4] and not graph.is_connected and graph.distances[0, 2] == 5
    graph.check_fits(3)
    with pytest.raises(ValueError, match=r"4 modes.*has 3 qubits"):
        graph.check_fits(4)


def test_a_subgraph_renames_its_qubits_and_a_restriction_does_not():
    couplers = {(0, 1): 0.1, (1, 2): 0.2, (2, 3): 0.3}
    graph = DeviceGraph("line", couplers, (0.01, 0.02, 0.03, 0.04), (0.5, 0.6, 0.7, 0.8))
    part = graph.subgraph([3, 1, 2])
    assert part.couplers == {(0, 2): 0.3, (1, 2): 0.2}
    assert (part.readout, part.idle) == ((0.04, 0.02, 0.03), (0.8, 0.6, 0.7))
    assert graph.restricted([3, 1, 2]).couplers == {(1, 2): 0.2, (2, 3): 0.3}


@pytest.mark.parametrize(
    ("couplers", "cause"),
    [({(1, 0): 0}, "coupler"), ({(0, 2): 0}, "coupler"), ({(0, 1): 2}, "rate")],
)
def test_bad_couplers_are_refused(couplers, cause):
    with pytest.raises(ValueError, match=cause):
        DeviceGraph("pair", couplers, (0, 0))


def test_couplers_and_readouts_with_no_reported_error_attract_no_circuit():
    target = GenericBackendV2(8, coupling_map=CouplingMap.from_line(8), seed=1).target
    for pair in target["cx"]:
        error = None if max(pair) < 4 else 0.001 * max(pair)
        target.update_instruction_properties("cx", pair, InstructionProperties(error=error))
    for qubit in range(8):
        error = 0.001 * qubit if qubit > 2 else None
        target.update_instruction_properties(
            "measure", (qubit,), InstructionProperties(error=error)
        )
    graph = DeviceGraph.of(target)
    assert graph.couplers[0, 1] > graph.couplers[5, 6] and graph.readout[0] > graph.readout[5]
    assert best_region(graph, 3) == [3, 4, 5]

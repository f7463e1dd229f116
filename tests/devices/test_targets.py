import numpy as np
import pytest
from qiskit.circuit import Parameter
from qiskit.circuit.library import CZGate, RZZGate, SXGate
from qiskit.providers import QubitProperties
from qiskit.quantum_info import average_gate_fidelity
from qiskit.transpiler import CouplingMap, InstructionProperties, Target
from qiskit_aer.noise import thermal_relaxation_error

from qiskit_tt_mappers import BonsaiMapper
from qiskit_tt_mappers.devices.targets import as_target, idle_errors, working_target
from tests.helpers import fake


@pytest.mark.parametrize(("name", "dead"), [("Brisbane", 1), ("Sherbrooke", 9)])
def test_dead_couplers_are_avoided(name, dead):
    bad = {frozenset(pair) for pair, p in fake(name).target["ecr"].items() if p.error >= 1}
    mapper = BonsaiMapper(fake(name))
    layout = mapper.initial_layout(100)
    assert len(bad) == dead
    assert not bad & {frozenset((layout[a], layout[b])) for a, b in mapper.tree(100).edges()}


def test_a_device_with_no_live_coupler_warns_and_uses_its_bare_graph():
    with pytest.warns(UserWarning, match="bare graph"):
        assert len(BonsaiMapper(fake("Kyoto")).initial_layout(127)) == 127


def line(coupler_errors, qubit_errors=(0, 0, 0, 0), times=None):
    target = Target(num_qubits=4, qubit_properties=times)
    couplers = {
        (k, k + 1): InstructionProperties(duration, error)
        for k, (duration, error) in enumerate(zip((5e-8, 1e-7, 9e-7), coupler_errors, strict=True))
    }
    target.add_instruction(CZGate(), couplers)
    target.add_instruction(RZZGate(Parameter("a")), couplers, angle_bounds=[(0, np.pi / 2)])
    target.add_instruction(
        SXGate(), {(k,): InstructionProperties(error=e) for k, e in enumerate(qubit_errors)}
    )
    return target


@pytest.mark.parametrize("errors", [[(0.01, 0.02, 1)], [(0.01, 0.02, 0.03), (0, 0, 0, 1)]])
def test_a_working_target_loses_dead_couplers_and_keeps_angle_bounds(errors):
    given = line(*errors)
    target = working_target(given)
    for name in ("cz", "rzz"):
        assert {pair: p.error for pair, p in target[name].items()} == {(0, 1): 0.01, (1, 2): 0.02}
        assert len(given[name]) == 3
    allowed = [target.instruction_supported("rzz", (0, 1), parameters=[a]) for a in (-0.1, 1, 1.6)]
    assert allowed == [False, True, False]


def test_idle_errors_are_those_of_relaxation_during_the_median_gate():
    times = [(1e-4, 5e-5), (2e-4, 3e-4), (3e-4, 1e-4)]
    known = [QubitProperties(t1, t2) for t1, t2 in times]
    channels = [thermal_relaxation_error(*pair, 1e-7).to_quantumchannel() for pair in times]
    expected = [1 - average_gate_fidelity(channel) for channel in channels]
    found = idle_errors(line((0, 0, 0), times=[*known, QubitProperties()]))
    assert found == pytest.approx([*expected, np.median(expected)], rel=2e-3)
    assert idle_errors(line((0, 0, 0))) == ()


def test_a_coupling_map_has_cx_and_a_name_is_no_device():
    assert set(as_target(CouplingMap([(0, 1), (2, 1)]))["cx"]) == {(0, 1), (2, 1)}
    with pytest.raises(TypeError, match="get_device"):
        as_target("eagle")

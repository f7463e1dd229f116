"""Fractional gates: fewer of them, within their bounds, and the same state."""

import numpy as np
import pytest
from qiskit.circuit import Parameter
from qiskit.circuit.library import RZZGate
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers import lattice_model
from qiskit_tt_mappers.devices.targets import bare_target
from tests.evolutions import assert_applies_its_ansatz, compiled_on
from transpiler_passes import CompiledAnsatz

GRID, MODEL = CouplingMap.from_grid(2, 3), lattice_model("hubbard", 3)


def fractional(bounded):
    target, bounds = bare_target(GRID, "cz"), [(0, np.pi / 2)] if bounded else None
    backwards = {(b, a): None for a, b in GRID.get_edges() if a < b}
    target.add_instruction(RZZGate(Parameter("θ")), backwards, angle_bounds=bounds)
    return target


@pytest.mark.parametrize("time", [0.4, -0.4, 3.5, 7.0])
def test_a_rung_is_one_gate_within_the_bounds(time, tmp_path):
    options = {"time": time, "steps": 3, "method": "ladder"}
    plain, compiled = (compiled_on(d, MODEL, **options) for d in (GRID, fractional(True)))
    saved = plain.two_qubit_gates - compiled.two_qubit_gates
    assert saved >= compiled.circuit.count_ops()["rzz"] >= 9
    assert compiled.candidates["ladder"].gates == compiled.two_qubit_gates
    assert_applies_its_ansatz(compiled)
    compiled.save(tmp_path / "f")
    assert list(CompiledAnsatz.load(tmp_path / "f").circuit.data) == list(compiled.circuit.data)


@pytest.mark.parametrize("bounded", [True, False])
def test_a_symbolic_angle_goes_only_on_an_unbounded_gate(bounded):
    compiled = compiled_on(fractional(bounded), MODEL, time=Parameter("t"), method="ladder")
    assert ("rzz" in compiled.circuit.count_ops()) != bounded
    assert_applies_its_ansatz(compiled.at_times([-2.0])[0])

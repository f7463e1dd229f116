"""Reading evolution gates, against Qiskit's own synthesis."""

from functools import partial

import pytest
from qiskit.circuit import Parameter
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import (
    Operator,
    SparsePauliOp,
)
from qiskit.synthesis import LieTrotter, SuzukiTrotter

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes.qiskit_io.formulas.evolutions import Evolutions, TermFormula
from transpiler_passes.unitaries.sweeps import swept_program

PARTS = [
    SparsePauliOp(["XXI", "ZIY", "III"], [0.3, -1, 2]),
    SparsePauliOp(["IZZ", "YII"], [0.7, 0]),
]
LADDERS = partial(swept_program, graph=DeviceGraph.complete(3), settings=Settings(0, 0))


@pytest.mark.parametrize("operator", [PARTS, PARTS[0] + PARTS[1]], ids=["list", "sum"])
@pytest.mark.parametrize(
    "formula", [LieTrotter(reps=2), SuzukiTrotter(2), SuzukiTrotter(4, reps=2), SuzukiTrotter(6)]
)
def test_sweeps_are_qiskits_formula_at_a_symbolic_time(operator, formula):
    gate = PauliEvolutionGate(operator, Parameter("t"), synthesis=formula)
    circuit = (
        Evolutions().add(gate, range(3)).add(gate, range(3)).compile(LADDERS, LADDERS, 3).circuit
    )
    due = Operator(gate.definition.assign_parameters([0.4]))
    assert Operator(circuit.assign_parameters([0.4])) == due @ due


def test_a_formula_beyond_the_limit_is_refused_before_it_is_expanded():
    with pytest.raises(ValueError, match="rotations"):
        TermFormula.of(PauliEvolutionGate(PARTS[0], 1, synthesis=LieTrotter(reps=10**9)), range(3))

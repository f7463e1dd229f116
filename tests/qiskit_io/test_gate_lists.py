import json

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector
from qiskit.quantum_info import Operator

from qiskit_tt_mappers.algebra.hermitian import Term
from transpiler_passes.dynamics.formula import Factor
from transpiler_passes.qiskit_io.gate_lists import (
    describe,
    describe_template,
    restore,
    restore_template,
)
from transpiler_passes.qiskit_io.stretches import Template

ROWS = [
    ["sx", [1], []],
    ["rz", [0], [0.25]],
    ["ecr", [1, 0], []],
    ["rzz", [0, 1], [[0.5, [0, 2.0], [1, -1.0]]]],
    ["u", [1], [[0.0, [1, 1.0]], 1.0, 2.0]],
]


def example(angles):
    circuit = QuantumCircuit(2)
    circuit.sx(1)
    circuit.rz(0.25, 0)
    circuit.ecr(1, 0)
    circuit.rzz(2 * angles[0] - angles[1] + 0.5, 0, 1)
    circuit.u(angles[1], 1, 2, 1)
    return circuit


def test_the_saved_form_and_the_circuit_that_it_gives_back():
    assert describe(example(ParameterVector("a", 2))) == ROWS
    restored = restore(ROWS, 2, ParameterVector("b", 2))
    assert describe(restored) == ROWS
    assert Operator(restored.assign_parameters([0.3, 0.8])) == Operator(example([0.3, 0.8]))


@pytest.mark.parametrize(
    "row",
    [
        ["cx", [0], []],
        ["rz", [0], []],
        ["reset", [0], []],
        ["cx", [1, 1], []],
        ["x", [2], []],
        ["rz", [0], [float("nan")]],
    ],
)
def test_a_row_that_is_no_gate_is_refused(row):
    with pytest.raises(ValueError, match=r"no gate|mode|finite"):
        restore([row], 2, ParameterVector("a", 0))


def test_a_template_comes_back():
    factors = [
        Factor((Term(0b0110, 0.5), Term(0b1001, -0.5)), 0.25, 0),
        Factor((Term(0b11, 1.0),), 1.0, 1),
    ]
    template = Template(example(ParameterVector("_", 2)), factors, 2)
    entry = json.loads(json.dumps(describe_template(template)))
    restored = restore_template(entry, 2, 2, (factor["scale"] for factor in entry["factors"]))
    assert (restored.factors, restored.stages, describe(restored.circuit)) == (factors, 2, ROWS)
    with pytest.raises(ValueError, match="no stage 1"):
        restore_template(entry | {"stages": 1}, 2, 2, iter([0.25, 1.0]))

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector
from qiskit.quantum_info import Operator

from transpiler_passes.qiskit_io.gate_lists import (
    describe,
    restore,
    shifted,
)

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


def test_rows_hold_the_slopes_of_the_angles_in_any_units():
    units = [2.0**-70, 2.0**60]
    rows = describe(example(ParameterVector("a", 2)), units)
    assert rows[3][2] == [[0.5, [0, 2.0**-69], [1, -(2.0**60)]]]
    assert describe(restore(rows, 2, ParameterVector("b", 2), units)) == ROWS
    assert shifted(ROWS, 5)[3][2] == [[0.5, [5, 2.0], [6, -1.0]]]

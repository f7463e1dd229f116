import numpy as np

from qiskit_tt_workflows.estimation.circuits.gates import evaluate, merged_rz, merged_rz_rows

ROWS = [
    ["rz", [0], [[0.5, [0, 2.0]]]],
    ["sx", [1], []],
    ["rz", [0], [[0.0, [1, -1.0]]]],
    ["cz", [0, 1], []],
    ["rz", [0], [0.25]],
]
ANGLES = np.array([[1.0, 3.0], [0.0, 0.0]])


def test_angles_are_linear_and_merge_only_between_other_gates():
    for gates in (evaluate(merged_rz_rows(ROWS), ANGLES), merged_rz(evaluate(ROWS, ANGLES))):
        assert [gate.name for gate in gates] == ["rz", "sx", "cz", "rz"]
        assert [gates[k].angles[0].tolist() for k in (0, 3)] == [[-0.5, 0.5], [0.25, 0.25]]
    assert ROWS[0][2] == [[0.5, [0, 2.0]]]

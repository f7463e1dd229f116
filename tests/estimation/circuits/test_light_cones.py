from qiskit_tt_workflows.estimation.circuits.light_cones import LightCones


def test_a_reading_meets_only_the_gates_in_its_past():
    rows = [["cz", [1, 0], []], ["cz", [2, 1], []], ["cz", [3, 4], []]]
    cones = LightCones.of(rows, read=[0, 2, 4])
    assert cones.couplers == [(0, 1), (1, 2), (3, 4)]
    assert cones.gates.tolist() == [[1, 0, 0], [0.5, 1, 0], [0, 0, 1]]

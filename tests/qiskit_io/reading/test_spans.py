from qiskit_tt_mappers.algebra.standard_gates import gate_steps
from transpiler_passes.qiskit_io.reading.spans import closed_spans


def test_a_span_ends_where_the_last_entangling_clifford_is_undone():
    rotation = [("cx", [], [0, 1]), ("rz", [0.3], [1]), ("cx", [], [0, 1]), ("h", [], [0])]
    gates = [*rotation, ("cx", [], [1, 2]), *rotation]
    assert closed_spans([gate_steps(*gate)[0] for gate in gates], 3) == [range(4), range(5, 9)]

from qiskit import QuantumCircuit

from transpiler_passes.qiskit_io.reading.states import read_state


def test_final_measurements_follow_the_state_and_earlier_ones_end_the_reading():
    circuit = QuantumCircuit(2, 2)
    circuit.ry(0.3, 0)
    circuit.cx(0, 1)
    circuit.measure([0, 1], [0, 1])
    state = read_state(circuit)
    assert [rotation.angle for rotation in state.rotations] == [0.15]
    assert [gate.name for gate in state.rest] == ["measure"] * 2
    circuit.cx(0, 1)
    assert read_state(circuit) is None

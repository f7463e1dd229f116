import pytest
from qiskit.quantum_info import Operator, Statevector
from qiskit_nature.second_q.hamiltonians.lattices import HexagonalLattice, SquareLattice
from scipy.linalg import expm

from qiskit_tt_mappers import CompactMapper, get_device
from qiskit_tt_mappers.algebra.paulis import as_operator
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from tests.helpers import assert_fits
from transpiler_passes.dynamics.compact.blocks import BlockPlacement, preparation_layers
from transpiler_passes.qiskit_io.circuits import to_circuit

SETTINGS = Settings(1, 0.02, 1)


@pytest.mark.parametrize("lattice", [SquareLattice(2, 3), HexagonalLattice(1, 1)])
def test_the_preparations_rotations_make_the_mappers_state(lattice):
    mapper = CompactMapper(lattice)
    state = Statevector.from_int(0, 2**mapper.num_qubits)
    for layer in preparation_layers(mapper.code(6), [0, 3, 4]):
        for string, angle in (rotation for block in layer for rotation in block):
            state = state.evolve(
                Operator(expm(-1j * angle * as_operator(string, mapper.num_qubits).to_matrix()))
            )
    assert state.equiv(Statevector(mapper.prepare([0, 3, 4], 6)))


@pytest.mark.parametrize(("name", "is_square"), [("grid:5x5", True), ("line:12", False)])
def test_the_square_embedding_is_taken_where_it_fits(name, is_square):
    code, device = CompactMapper(SquareLattice(3, 3)).code(9), get_device(name)
    layers = [[[(string, 0.1)] for string in code.edges.values()]]
    placement = BlockPlacement.find(layers, code, DeviceGraph.of(device), SETTINGS)
    program, angles = placement.program(layers)
    assert (placement.square is not None) == is_square and len(angles) == len(code.edges)
    assert_fits(to_circuit(program.steps, angles, device.num_qubits), device.build_coupling_map())

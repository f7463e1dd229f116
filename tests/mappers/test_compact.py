"""The compact mapping (arXiv:2003.06939), against Jordan-Wigner inside its code space."""

from itertools import combinations

import numpy as np
import pytest
from qiskit.primitives import StatevectorSampler
from qiskit.quantum_info import PauliList, StabilizerState, Statevector
from qiskit_algorithms import NumPyMinimumEigensolver
from qiskit_nature.second_q.algorithms import GroundStateEigensolver
from qiskit_nature.second_q.circuit.library import HartreeFock
from qiskit_nature.second_q.hamiltonians import FermiHubbardModel
from qiskit_nature.second_q.hamiltonians.lattices import (
    BoundaryCondition,
    HexagonalLattice,
    LineLattice,
    SquareLattice,
)
from qiskit_nature.second_q.operators import FermionicOp, MajoranaOp
from qiskit_nature.second_q.problems import LatticeModelProblem

from qiskit_tt_mappers import CompactMapper, load_mapper
from tests.helpers import is_zero, jw, random_hermitian, spectrum

SMALL = {
    "2x3": (SquareLattice(2, 3), False, False, "I"),
    "3x3": (SquareLattice(3, 3), False, False, "I"),
    "2x4 even": (SquareLattice(2, 4), False, True, "II"),
    "4x2 even": (SquareLattice(4, 2), False, True, "II"),
    "2x4": (SquareLattice(2, 4), False, False, "III"),
    "2x2 spinful": (SquareLattice(2, 2), True, False, "III"),
    "hexagon": (HexagonalLattice(1, 1), False, False, "I"),
    "1x2 hexagons": (HexagonalLattice(1, 2), False, False, "I"),
    "2x1 hexagons": (HexagonalLattice(2, 1), False, False, "I"),
}
LARGE = [
    (SquareLattice(20, 20), False),
    (SquareLattice(20, 20), True),
    (SquareLattice(6, 4), True),
    (SquareLattice(7, 12), False),
    (HexagonalLattice(5, 6), False),
    (HexagonalLattice(4, 3), False),
]


def code_basis(mapper, states):
    """The prepared occupation states, as columns."""
    size = mapper.num_modes
    return np.array(
        [
            Statevector(mapper.prepare([j for j in range(size) if s >> j & 1], size)).data
            for s in states
        ]
    ).T


@pytest.mark.parametrize("name", SMALL)
def test_the_spectrum_in_the_code_space_is_jordan_wigners(name):
    lattice, spinful, even, case = SMALL[name]
    mapper = CompactMapper(lattice, spinful, even_sector=even)
    size, random = mapper.num_modes, np.random.default_rng(7)
    operator = random_hermitian(random, size, 40, (2, 4) if even else (1, 2, 3, 4))
    states = [s for s in range(1 << size) if not (even and s.bit_count() % 2)]
    basis, image = code_basis(mapper, states), mapper.map(operator).to_matrix(sparse=True)
    assert mapper.case == case
    assert all(np.allclose(s.to_matrix(sparse=True) @ basis, basis) for s in mapper.stabilizers)
    assert 1 << mapper.num_qubits - len(mapper.stabilizers) - len(mapper.logical_qubits) == len(
        states
    )
    expected = np.linalg.eigvalsh(jw(operator, size).to_matrix()[np.ix_(states, states)])
    assert np.allclose(np.linalg.eigvalsh(basis.conj().T @ (image @ basis)), expected)


@pytest.mark.parametrize(("lattice", "even"), LARGE)
def test_the_algebra_holds_on_large_lattices(lattice, even):
    mapper = CompactMapper(lattice, even_sector=even)
    edges = [(a, b) for a, b, _ in lattice.weighted_edge_list if a != b]
    sets = [*map(set, edges), *({j} for j in range(mapper.num_modes))]
    operators = [mapper.edge_operator(*e) for e in edges] + [
        mapper.vertex_operator(j) for j in range(mapper.num_modes)
    ]
    paulis = PauliList([operator.paulis[0] for operator in operators])
    for k, pauli in enumerate(paulis):
        assert paulis.anticommutes(pauli).tolist() == [
            s != sets[k] and bool(s & sets[k]) for s in sets
        ]
    logicals = [operator for qubit in mapper.logical_qubits for operator in qubit.values()]
    assert all(paulis.commutes(s.paulis[0]).all() for s in [*mapper.stabilizers, *logicals])
    assert (paulis.x | paulis.z).sum(
        axis=1
    ).max() == 3 and mapper.num_qubits < 1.5 * mapper.num_modes
    state = StabilizerState(mapper.prepare([0, 5, 6, 9], mapper.num_modes))
    assert all(state.expectation_value(s) == 1 for s in mapper.stabilizers[::7])
    # Any closed walk is +1 in the code space: no face holds a flux.
    random = np.random.default_rng(0)
    for a, b, c in (random.permutation(mapper.num_modes)[:3] for _ in range(12)):
        pairs = [
            MajoranaOp({f"_{2 * i} _{2 * j}": 1}, 2 * mapper.num_modes)
            for i, j in ((a, b), (b, c), (c, a))
        ]
        first, second, third = mapper.map(pairs)
        assert state.expectation_value(first.dot(second).dot(third)) == 1


def test_the_kernel_matches_a_plain_product_of_single_majoranas():
    mapper, random = CompactMapper(SquareLattice(5, 8), True), np.random.default_rng(0)
    state = StabilizerState(mapper.prepare([], 80))
    for count in (1, 2, 3, 4, 5, 6, 7, 8) * 2:
        indices = sorted(random.permutation(160)[:count])
        rest = mapper.map(MajoranaOp({" ".join(f"_{k}" for k in indices): 1}, 160))
        for k in indices[::-1]:
            rest = rest.dot(mapper.map(MajoranaOp({f"_{k}": 1}, 160)))
        assert state.expectation_value(rest) == 1


def test_weights_of_hubbard_and_of_distant_terms():
    lattice = SquareLattice(6, 5, edge_parameter=-1)
    mapper = CompactMapper(lattice, spinful=True)
    paulis = mapper.map(FermiHubbardModel(lattice, 4).second_q_op()).paulis
    weights = (paulis.x | paulis.z).sum(axis=1)
    assert weights.max() == 3 and weights[~paulis.x.any(axis=1)].max() == 2
    distant = mapper.map(FermionicOp({"+_0 -_58": 1}, 60)).paulis
    assert (distant.x | distant.z).sum(axis=1).max() <= 2 * 9 + 1


def test_corner_majoranas_and_the_logical_qubit():
    mapper = CompactMapper(SquareLattice(4, 4))
    corners, [logical] = mapper.corner_majoranas, mapper.logical_qubits
    assert list(corners) == [0, 3, 12, 15] and corners[0] == mapper.map(MajoranaOp({"_0": 1}, 32))
    assert is_zero(logical["X"].dot(logical["Y"]) - 1j * logical["Z"])
    assert all(corners[0].paulis[0].commutes(op.paulis[0]) for op in logical.values())
    assert StabilizerState(mapper.prepare([3], 16)).expectation_value(logical["Z"]) == 1


@pytest.mark.parametrize("even", [False, True])
def test_two_by_two_with_two_modes_filled(even):
    mapper = CompactMapper(SquareLattice(2, 2), even_sector=even)
    for filled in combinations(range(4), 2):
        state = Statevector(mapper.prepare(filled, 4))
        assert [
            state.expectation_value(mapper.vertex_operator(j)) for j in range(4)
        ] == pytest.approx([1 - 2 * (j in filled) for j in range(4)])
        assert state.expectation_value(mapper.penalty()) == pytest.approx(0)


@pytest.mark.parametrize("kind", [SquareLattice, HexagonalLattice])
def test_preparation_depth_is_linear_in_the_side(kind):
    for side in (4, 9, 20):
        mapper = CompactMapper(kind(side, side))
        assert (
            mapper.prepare([], mapper.num_modes).depth(lambda gate: len(gate.qubits) == 2)
            <= 3 * side
        )


def test_a_penalty_gives_natures_solver_the_physical_ground_state():
    lattice = SquareLattice(2, 2, edge_parameter=-1)
    model, mapper = FermiHubbardModel(lattice, 2.0), CompactMapper(lattice, True).with_penalty()
    result = GroundStateEigensolver(mapper, NumPyMinimumEigensolver()).solve(
        LatticeModelProblem(model)
    )
    assert result.groundenergy == pytest.approx(spectrum(jw(model.second_q_op(), 8))[0])
    edges = [(a, b) for a, b, _ in SquareLattice(2, 3).weighted_edge_list if a != b]
    hopping = FermionicOp({f"+_{i} -_{j}": 1 for a, b in edges for i, j in ((a, b), (b, a))})
    plain, exact = CompactMapper(SquareLattice(2, 3)), spectrum(jw(hopping, 6))[0]
    assert spectrum(plain.map(hopping))[0] < exact - 0.1
    assert spectrum(load_mapper(plain.with_penalty(5).to_dict()).map(hopping))[0] == pytest.approx(
        exact
    )


@pytest.mark.parametrize("lattice", [SquareLattice(3, 4), HexagonalLattice(1, 2)])
def test_measured_stabilizers_catch_every_bit_flip_that_they_should(lattice):
    mapper = CompactMapper(lattice)
    for flip in (None, *range(0, mapper.num_modes, 3)):
        kept = {}
        for checks in ("all", "first_half", "second_half"):
            circuit = mapper.prepare([1, 2], mapper.num_modes)
            if flip is not None:
                circuit.x(flip)
            circuit = mapper.measurement(checks).compose(circuit, front=True)
            samples = StatevectorSampler(seed=1).run([circuit], shots=8).result()[0].data.meas
            kept[checks] = mapper.postselect(samples, checks)
        caught = flip is not None and any(s.paulis.z[0, flip] for s in mapper.stabilizers)
        assert (
            kept["all"].num_shots
            == min(kept[k].num_shots for k in ("first_half", "second_half"))
            == 8 * (not caught)
        )
        if flip is None:
            assert mapper.decode(kept["all"], mapper.num_modes).get_int_counts() == {6: 8}


def test_refusals_say_why():
    even = CompactMapper(SquareLattice(2, 4), even_sector=True)
    with pytest.raises(ValueError, match="even sector"):
        even.map(FermionicOp({"+_0": 1}, 8))
    with pytest.raises(ValueError, match="even number"):
        even.prepare([0], 8)
    with pytest.raises(ValueError, match="prepare"):
        HartreeFock(6, (1, 1), CompactMapper(SquareLattice(2, 3), True))
    with pytest.raises(ValueError, match="open boundaries"):
        CompactMapper(SquareLattice(4, 4, boundary_condition=BoundaryCondition.PERIODIC))
    with pytest.raises(TypeError, match="LineLattice"):
        CompactMapper(LineLattice(4))

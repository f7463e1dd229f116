"""The compact mapping (arXiv:2003.06939), against Jordan-Wigner inside its code space."""

import numpy as np
import pytest
from qiskit.primitives import StatevectorSampler
from qiskit.quantum_info import Statevector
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
from qiskit_nature.second_q.operators import FermionicOp
from qiskit_nature.second_q.problems import LatticeModelProblem

from qiskit_tt_mappers import CompactMapper, load_mapper
from tests.helpers import jw, random_hermitian, spectrum

SMALL = {
    "2x3": (SquareLattice(2, 3), False, False, "I"),
    "3x3": (SquareLattice(3, 3), False, False, "I"),
    "2x4 even": (SquareLattice(2, 4), False, True, "II"),
    "4x2 even": (SquareLattice(4, 2), False, True, "II"),
    "2x4": (SquareLattice(2, 4), False, False, "III"),
    "2x2 spinful": (SquareLattice(2, 2), True, False, "III"),
    "chain": (LineLattice(3), True, False, "I"),
    "ring": (LineLattice(3, boundary_condition=BoundaryCondition.PERIODIC), True, False, "I"),
    "hexagon": (HexagonalLattice(1, 1), False, False, "I"),
    "1x2 hexagons": (HexagonalLattice(1, 2), False, False, "I"),
    "2x1 hexagons": (HexagonalLattice(2, 1), False, False, "I"),
}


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


def test_weights_of_hubbard_and_of_distant_terms():
    lattice = SquareLattice(6, 5, edge_parameter=-1)
    mapper = CompactMapper(lattice, spinful=True)
    paulis = mapper.map(FermiHubbardModel(lattice, 4).second_q_op()).paulis
    weights = (paulis.x | paulis.z).sum(axis=1)
    assert weights.max() == 3 and weights[~paulis.x.any(axis=1)].max() == 2
    distant = mapper.map(FermionicOp({"+_0 -_58": 1}, 60)).paulis
    assert (distant.x | distant.z).sum(axis=1).max() <= 2 * 9 + 1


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


@pytest.mark.parametrize(
    ("side", "even", "extra", "space"),
    [(3, False, 0.5, "I"), (7, False, 0.5, "I")]
    + [
        (side, even, 1 - even, "II" if even else "III") for side in (4, 8) for even in (True, False)
    ],
)
def test_table_one(side, even, extra, space):
    """Qubits, weights and encoded space of an L×L lattice.

    The table's 1.5L² − L + (0, −1, 1) is off by up to a qubit. The counts here are those of the
    paper's theorems 1 to 3: L² and half of the (L − 1)² faces, rounded down or up.
    """
    lattice = SquareLattice(side, side)
    mapper, size = CompactMapper(lattice, even_sector=even), side * side
    assert mapper.num_qubits == 1.5 * size - side + extra < 2 * side * (side - 1)
    assert mapper.num_qubits - len(mapper.stabilizers) - size == {"I": 0, "II": -1, "III": 1}[space]
    assert mapper.case == space
    edges = [(a, b) for a, b, _ in lattice.weighted_edge_list if a != b]
    for label, weight in (("+_{0} -_{1}", 3), ("+_{0} -_{0} +_{1} -_{1}", 2)):
        terms = FermionicOp({label.format(*edge): 1 for edge in edges}, size)
        paulis = mapper.map(terms + terms.adjoint()).paulis
        assert (paulis.x | paulis.z).sum(axis=1).max() == weight


def test_a_ring_has_bit_strings_for_states():
    mapper = CompactMapper(LineLattice(6, boundary_condition=BoundaryCondition.PERIODIC))
    for particles, filled in (((1, 1), [0, 3]), ((2, 1), [0, 1, 3])):
        assert Statevector(HartreeFock(3, particles, mapper)) == Statevector(
            mapper.prepare(filled, 6)
        )

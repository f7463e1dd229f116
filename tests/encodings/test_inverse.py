import numpy as np
import pytest
from hypothesis import given
from qiskit.circuit import Parameter
from qiskit.quantum_info import Pauli, SparseObservable, SparsePauliOp, random_clifford
from qiskit_nature.second_q.hamiltonians.lattices import (
    BoundaryCondition,
    HexagonalLattice,
    LineLattice,
    SquareLattice,
)
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import (
    CompactMapper,
    Encoding,
    SierpinskiMapper,
    TableMapper,
    TernaryTreeMapper,
)
from tests.helpers import is_zero, jw, random_operator, random_tree, seeds

JW = TernaryTreeMapper("jordan_wigner")


def scrambled(random, size):
    """A mapping with signs, that is no tree and preserves nothing."""
    paulis = JW.encoding(size).paulis().evolve(random_clifford(size, seed=random))
    return TableMapper(Encoding.from_labels(paulis.to_labels()))


@given(seeds)
def test_both_round_trips_under_any_mapping(random):
    size = int(random.integers(1, 6))
    operator = random_operator(random, size)
    labels = ["".join(random.choice(list("IXYZ"), size)) for _ in range(4)]
    qubits = SparsePauliOp(labels, random.normal(size=4) + 1j)
    tree = TernaryTreeMapper(random_tree(random, size))
    for mapper in (tree, SierpinskiMapper(), scrambled(random, size)):
        for majoranas in (False, True):
            back = mapper.unmap(mapper.map(operator), majoranas=majoranas)
            assert is_zero(jw(back, size) - jw(operator, size))
            assert is_zero(mapper.map(mapper.unmap(qubits, majoranas=majoranas)) - qubits)


def test_it_reads_natures_jordan_wigner_as_the_terms_that_went_in():
    operator = FermionicOp({"+_0 -_69": 0.3, "+_1 -_1 +_5 -_5": 0.1}, 70)
    back = JW.unmap(jw(operator, 70))
    assert set(back) == set(operator) and back.equiv(operator) and back.register_length == 70


@pytest.mark.parametrize(
    ("lattice", "options"),
    [
        (SquareLattice(3, 3), {}),
        (SquareLattice(2, 4), {}),
        (SquareLattice(2, 3), {"spinful": True}),
        (SquareLattice(2, 4), {"even_sector": True, "spinful": True}),
        (SquareLattice(4, 4, boundary_condition=BoundaryCondition.PERIODIC), {"even_sector": True}),
        (SquareLattice(4, 4, boundary_condition=BoundaryCondition.PERIODIC), {}),
        (LineLattice(6, boundary_condition=BoundaryCondition.PERIODIC), {}),
        (HexagonalLattice(2, 2), {}),
    ],
)
def test_a_lattice_code_maps_back_up_to_its_stabilizers(lattice, options):
    mapper, random = CompactMapper(lattice, **options), np.random.default_rng(1)
    size, step = mapper.num_modes, 1 + options.get("spinful", False)
    terms = {}
    for _ in range(8):
        a, b = random.integers(size // step, size=2) * step + random.integers(step)
        terms[f"+_{a} -_{b} +_1 -_1" if size > 8 else f"+_{a} -_{b}"] = complex(
            *random.normal(size=2)
        )
    operator = FermionicOp(terms, size)
    image = mapper.map(operator)
    for other in (image, *(image @ stabilizer for stabilizer in mapper.stabilizers[:3])):
        assert is_zero(jw(mapper.unmap(other), size) - jw(operator, size))


def test_what_is_no_fermionic_operator_of_the_code_is_refused():
    mapper = CompactMapper(SquareLattice(3, 3))
    with pytest.raises(ValueError, match=r"X4 .* leaves the code space"):
        mapper.unmap(SparsePauliOp.from_sparse_list([("X", [4], 1)], mapper.num_qubits))
    with pytest.raises(ValueError, match="9 qubits, but the mapper 11"):
        mapper.unmap(Pauli("Z" * 9))
    with pytest.raises(TypeError, match="not FermionicOp"):
        mapper.unmap(FermionicOp({"": 1}))


def test_other_forms_of_qubit_operator():
    assert dict(JW.unmap(SparseObservable("1I"))) == {"+_1 -_1": 1}
    assert dict(JW.unmap(Pauli("-iX"))) == {"+_0": -1j, "-_0": -1j}
    assert not JW.unmap(SparsePauliOp("X", 0))
    angle = Parameter("t")
    back = JW.unmap(JW.map(FermionicOp({"+_0 -_1": angle})))
    assert {k: complex(v.bind({angle: 2})) for k, v in back.items()} == {"+_0 -_1": 2}


def test_a_long_product_of_parities_needs_majoranas():
    with pytest.raises(ValueError, match="majoranas=True"):
        JW.unmap(Pauli("Z" * 40))
    assert len(JW.unmap(Pauli("Z" * 40), majoranas=True)) == 1

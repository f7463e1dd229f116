"""Nature's request for a reference state, told apart from every other use of the same operator."""

import types
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from qiskit.quantum_info import Pauli, Statevector, Z2Symmetries
from qiskit_nature.second_q.circuit.library import HartreeFock
from qiskit_nature.second_q.circuit.library.initial_states import hartree_fock
from qiskit_nature.second_q.hamiltonians.lattices import SquareLattice
from qiskit_nature.second_q.mappers import InterleavedQubitMapper, QubitMapper, TaperedQubitMapper
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import CompactMapper, Encoding, TableMapper, TernaryTreeMapper
from tests.helpers import is_zero, jw, molecule, random_tree, seeds

NATURES = hartree_fock.hartree_fock_bitstring_mapped
renamed = types.FunctionType(NATURES.__code__.replace(co_name="other"), NATURES.__globals__)
# Jordan-Wigner, with mode 1 filled when its qubit reads 0.
SHIFTED = TableMapper(
    Encoding.from_labels(["IIIX", "IIIY", "IIXZ", "-IIYZ", "IXZZ", "IYZZ", "XZZZ", "YZZZ"])
)
COMPACT = CompactMapper(SquareLattice(2, 3), True)


def creators(modes, size):
    return FermionicOp({" ".join(f"+_{mode}" for mode in modes): 1.0}, size)


class Threaded(QubitMapper):
    def __init__(self, mapper):
        self.mapper = mapper

    def _map_single(self, second_q_op, *, register_length=None):
        with ThreadPoolExecutor(1) as pool:
            return pool.submit(self.mapper.map, second_q_op).result()


def test_a_function_with_natures_name_gets_the_whole_operator():
    def hartree_fock_bitstring_mapped(operator):
        return TernaryTreeMapper("jordan_wigner").map(operator)

    operator = creators([0, 1, 3], 6)
    assert is_zero(hartree_fock_bitstring_mapped(operator) - jw(operator, 6))


@pytest.mark.parametrize("ask", [NATURES, renamed])
@pytest.mark.parametrize("wrap", [lambda mapper: mapper, Threaded, InterleavedQubitMapper])
def test_any_name_and_any_wrapper_gets_the_state_or_the_refusal(ask, wrap):
    filled = [*range(30), *range(50, 80)]
    if wrap is InterleavedQubitMapper:
        filled = list(range(60))
    bits = ask(50, (30, 30), wrap(TernaryTreeMapper("jordan_wigner")))
    assert np.flatnonzero(bits).tolist() == filled
    assert ask(2, (1, 0), wrap(SHIFTED)) == [1, 1, 0, 0]
    with pytest.raises(ValueError, match="prepare"):
        ask(6, (1, 1), wrap(COMPACT))


def test_sixty_electrons_under_a_tapered_mapper():
    symmetry = Z2Symmetries([Pauli("Z" * 100)], [Pauli("I" * 99 + "X")], [0], [1])
    bits = renamed(50, (30, 30), TaperedQubitMapper(TernaryTreeMapper("jordan_wigner"), symmetry))
    assert (1 + np.flatnonzero(bits)).tolist() == [*range(1, 30), *range(50, 80)]


@pytest.mark.parametrize("tapered", [False, True])
def test_a_vacuum_that_is_not_all_zeros(tapered):
    mapper = molecule()[0].get_tapered_mapper(SHIFTED) if tapered else SHIFTED
    state = Statevector(HartreeFock(2, (1, 1), mapper))
    numbers = mapper.map([FermionicOp({f"+_{j} -_{j}": 1}, 4) for j in range(4)])
    assert [state.expectation_value(number) for number in numbers] == pytest.approx([1, 0, 1, 0])


@given(seeds)
def test_a_rewritten_request_is_right_in_silence_where_fock_states_are_kept(random):
    mapper = TernaryTreeMapper(random_tree(random, 6))
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        bits = mapper.map(creators([0, 1, 3], 6)).paulis.x[0]
    state = Statevector.from_int(int(bits @ 2 ** np.arange(6)), 64)
    numbers = [occupation(state, mapper, mode) for mode in range(6)]
    assert numbers == pytest.approx([1, 1, 0, 1, 0, 0])


def occupation(state, mapper, mode):
    return state.expectation_value(mapper.map(FermionicOp({f"+_{mode} -_{mode}": 1}, 6)))


@pytest.mark.parametrize("mapper", [SHIFTED, COMPACT])
def test_a_rewritten_request_is_exact_and_loud_elsewhere(mapper):
    operator = creators([0, 2], mapper.num_modes)
    with pytest.warns(UserWarning, match="prepare"):
        image = mapper.map(operator)
    assert is_zero(2 * image - mapper.map(2 * operator))


def test_without_its_mark_natures_request_is_exact_and_loud(monkeypatch):
    monkeypatch.setattr("qiskit_tt_mappers.mappers.hartree_fock._natures_coefficient", lambda: None)
    with pytest.warns(UserWarning, match="HartreeFock"):
        assert NATURES(2, (1, 1), TernaryTreeMapper("jordan_wigner")) == [1, 0, 1, 0]

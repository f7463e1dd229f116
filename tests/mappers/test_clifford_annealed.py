import numpy as np
import pytest
from hypothesis import given, settings
from qiskit.quantum_info import Operator, Statevector
from qiskit_nature.second_q.circuit.library import HartreeFock
from qiskit_nature.second_q.operators import FermionicOp

from benchmarks import cases
from qiskit_tt_mappers import (
    CliffordAnnealedMapper,
    SierpinskiMapper,
    TernaryTreeMapper,
    load_mapper,
)
from tests.helpers import ROOT, jw, random_hermitian, seeds, spectrum

EXCHANGE = FermionicOp({"+_0 +_1 -_2 -_3": 1, "+_3 +_2 -_1 -_0": 1})


@settings(max_examples=10)
@given(seeds)
def test_spectra_and_states_equal_jordan_wigners(random):
    fitted, other = random_hermitian(random, 5, 9), random_hermitian(random, 5)
    fock = bool(random.integers(2))
    mapper = CliffordAnnealedMapper(fitted, fock, seed=1, effort=0.05)
    assert mapper.encoding().preserves_fock or not fock
    assert np.allclose(spectrum(mapper.map(other)), spectrum(jw(other, 5)))
    made = Statevector(mapper.prepare([0, 3], 5)).expectation_value(mapper.map(other))
    assert made == pytest.approx(jw(other, 5).to_matrix()[9, 9])


def test_hartree_fock_is_refused_when_a_state_is_no_bit_string():
    mapper = CliffordAnnealedMapper(
        cases.hopping(cases.grid_edges(4), 16), False, seed=1, effort=0.02
    )
    assert not mapper.encoding().is_diagonal
    with pytest.raises(ValueError, match=r"mapper\.prepare"):
        HartreeFock(8, (1, 1), mapper)


def test_the_progress_bar_is_optional(capsys):
    CliffordAnnealedMapper(EXCHANGE, seed=1)
    assert "annealing" not in capsys.readouterr().err
    CliffordAnnealedMapper(EXCHANGE, seed=1, progress=True)
    assert "annealing" in capsys.readouterr().err


@pytest.mark.parametrize("data", [{}, {"": 1}, {"+_0 -_0": 1}])
def test_trivial_operators_give_a_valid_mapper(data):
    assert all(CliffordAnnealedMapper(FermionicOp(data, 1)).encoding().criteria())


@pytest.mark.parametrize(
    "options",
    [
        {"cost": "steiner"},
        {"cost": "x"},
        {"gates": "cnot_h"},
        {"effort": -1},
        {"seed": -1},
        {"n_jobs": 0},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(ValueError):
        CliffordAnnealedMapper(EXCHANGE, **options)


@pytest.mark.parametrize("fock", [True, False])
def test_its_gates_turn_the_start_into_the_result(fock):
    hamiltonian, other = cases.hamiltonian("h2"), random_hermitian(np.random.default_rng(0), 4)
    mapper = CliffordAnnealedMapper(hamiltonian, fock, 1, start=SierpinskiMapper())
    mapper = load_mapper(mapper.to_dict())
    assert mapper.start.encoding() == SierpinskiMapper().encoding(4)
    for circuit, before in (
        (mapper.circuit(), SierpinskiMapper().map(other)),
        (mapper.circuit(TernaryTreeMapper("jordan_wigner")), jw(other, 4)),
    ):
        gates = Operator(circuit).data
        assert np.allclose(
            gates @ before.to_matrix() @ gates.conj().T, mapper.map(other).to_matrix()
        )


def test_a_file_without_a_start_asks_for_one():
    mapper = load_mapper(ROOT / "tests" / "formats" / "v1" / "mapper_annealed.json")
    with pytest.raises(ValueError, match="Pass one"):
        mapper.circuit()
    assert mapper.circuit(TernaryTreeMapper()).num_qubits == mapper.num_modes

"""Each library's operators, against that library's own matrices."""

import subprocess
import sys

import numpy as np
import pytest
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import CouplingMap
from qiskit_nature.second_q.hamiltonians.lattices import SquareLattice
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import (
    CliffordAnnealedMapper,
    CompactMapper,
    FermionicAnsatz,
    SierpinskiMapper,
    TernaryTreeMapper,
)
from tests.helpers import expectation, is_zero, spectrum
from transpiler_passes import compile_ansatz, trotter_circuit

JW = TernaryTreeMapper("jordan_wigner")


@pytest.fixture
def ffsim():
    return pytest.importorskip("ffsim")


@pytest.fixture
def openfermion():
    return pytest.importorskip("openfermion")


@pytest.fixture
def fermions():
    return pytest.importorskip("qiskit_fermions.operators")


def sector(matrix, alpha_modes, beta_modes, electrons):
    masks = [sum(1 << m for m in modes) for modes in (alpha_modes, beta_modes)]
    kept = [k for k in range(len(matrix)) if tuple((k & m).bit_count() for m in masks) == electrons]
    return np.linalg.eigvalsh(matrix[np.ix_(kept, kept)])


def ffsim_spectrum(ffsim, operator, norb, nelec):
    linear = ffsim.linear_operator(operator, norb=norb, nelec=nelec)
    return np.linalg.eigvalsh(linear @ np.eye(linear.shape[0]))


@pytest.mark.parametrize(
    "maker",
    [
        "random_fermion_hamiltonian",
        "random_molecular_hamiltonian",
        "random_molecular_hamiltonian_unrestricted",
        "random_diagonal_coulomb_hamiltonian",
        "random_double_factorized_hamiltonian",
    ],
)
def test_ffsim_has_its_alpha_orbitals_first(ffsim, maker):
    operator = getattr(ffsim.random, maker)(3, seed=1)
    matrix = JW.map(operator).to_matrix()
    for nelec in [(2, 1), (0, 2)]:
        expected = ffsim_spectrum(ffsim, operator, 3, nelec)
        assert np.allclose(sector(matrix, range(3), range(3, 6), nelec), expected)


def test_a_spinless_ffsim_hamiltonian_has_one_mode_an_orbital(ffsim):
    operator = ffsim.random.random_molecular_hamiltonian_spinless(4, seed=1)
    matrix = JW.map(operator).to_matrix()
    assert len(matrix) == 16
    assert np.allclose(sector(matrix, range(4), [], (2, 0)), ffsim_spectrum(ffsim, operator, 4, 2))


def test_an_ffsim_operator_takes_its_orbitals_from_where_it_is_used(ffsim):
    beta, meant = ffsim.number_operator(0, spin=ffsim.Spin.BETA), FermionicOp({"+_3 -_3": 1}, 6)
    model = ffsim.fermi_hubbard_1d(3, 1.0, 4.0)
    assert JW.map(beta).num_qubits == 2
    assert JW.map(beta, register_length=6) == JW.map(meant)
    assert JW.map([model, beta])[1] == JW.map({"n": beta, "other": meant})["n"] == JW.map(meant)
    annealed = CliffordAnnealedMapper(model, seed=1, effort=0.01, n_jobs=1)
    assert annealed.num_modes == 6 and annealed.map(beta) == annealed.map(meant)
    assert FermionicAnsatz(6, [], [beta]).terms == FermionicAnsatz(6, [], [meant]).terms
    with pytest.raises(ValueError, match="3 orbitals of two spins"):
        JW.map(model, register_length=4)
    with pytest.raises(TypeError, match="not one operator"):
        FermionicAnsatz(6, [], beta)


def test_a_compiled_ffsim_evolution_follows_ffsim(ffsim):
    model, beta = (
        ffsim.fermi_hubbard_1d(2, 1.0, 4.0),
        ffsim.number_operator(0, spin=ffsim.Spin.BETA),
    )
    ansatz = FermionicAnsatz.trotter(model, [0, 2], 0.3, steps=3, order=2)
    line = CouplingMap.from_line(4)
    compiled = compile_ansatz(ansatz, line, hamiltonian=model, seed=1, effort=0.01, n_jobs=1)
    h, n = (ffsim.linear_operator(op, norb=2, nelec=(1, 1)) @ np.eye(4) for op in (model, beta))
    values, vectors = np.linalg.eigh(h)
    state = vectors @ (np.exp(-0.3j * values) * vectors[0].conj())
    found = expectation(compiled.circuit, compiled.observable(beta))
    assert found == pytest.approx(np.vdot(state, n @ state), abs=3e-3)


def test_a_lattice_mapper_reads_ffsim_in_its_own_numbering(ffsim, openfermion):
    mapper = CompactMapper(SquareLattice(2, 2), spinful=True)
    ours = mapper.map(ffsim.fermi_hubbard_2d(2, 2, 1.0, 4.0))
    assert is_zero(ours - mapper.map(openfermion.fermi_hubbard(2, 2, 1.0, 4.0, periodic=False)))


def test_a_lattice_circuit_reads_ffsim_as_its_mapper_does(ffsim):
    mapper = CompactMapper(SquareLattice(2, 2), spinful=True)
    model = ffsim.fermi_hubbard_2d(2, 2, 1.0, 4.0)
    first, second = (
        trotter_circuit(op, mapper, 0.3, seed=1, effort=0.03)
        for op in (model, mapper.convert(model))
    )
    assert first == second


def openfermion_operators(of):
    from openfermion.testing import testing_utils as testing

    return [
        of.FermionOperator("3^ 0", 1 + 2j) + of.FermionOperator("1 2^ 2", 0.5) + 3,
        of.MajoranaOperator((1, 2, 7), 1j) + of.MajoranaOperator((0, 3), 2),
        testing.random_interaction_operator(4, real=False, seed=1),
        testing.random_diagonal_coulomb_hamiltonian(4, seed=1),
        testing.random_quadratic_hamiltonian(4, seed=1),
    ]


def test_openfermion_keeps_its_indices(openfermion):
    for operator in openfermion_operators(openfermion):
        plain = operator
        if not isinstance(operator, openfermion.FermionOperator):
            plain = openfermion.get_fermion_operator(operator)
        theirs = openfermion.get_sparse_operator(plain, 4).toarray()  # Mode 0 is the highest bit.
        ours = JW.map(operator, register_length=4)
        assert np.allclose(SparsePauliOp(ours).to_operator().reverse_qargs().data, theirs)


def test_openfermion_spectra_survive_any_mapper(openfermion):
    model = openfermion.fermi_hubbard(3, 1, 1.0, 4.0, magnetic_field=0.3)
    number = openfermion.FermionOperator("0^ 0")
    for mapper in (
        SierpinskiMapper(),
        CliffordAnnealedMapper(model, seed=1, effort=0.01, n_jobs=1),
    ):
        images = mapper.map([model, number])
        assert np.allclose(spectrum(images[0]), openfermion.eigenspectrum(model))
        assert images[1] == mapper.map(FermionicOp({"+_0 -_0": 1}, 6))


def test_small_openfermion_coefficients_are_kept(openfermion):
    tiny = openfermion.InteractionOperator(0.0, 1e-10 * np.eye(1), np.zeros((1,) * 4))
    assert np.allclose(abs(JW.map(tiny).coeffs), [5e-11] * 2, atol=0)


def test_what_is_no_fermionic_operator_is_refused(openfermion):
    import sympy

    with pytest.raises(ValueError, match="not a number"):
        JW.map(openfermion.FermionOperator("0^ 0", sympy.Symbol("t")))
    rdm = openfermion.InteractionRDM(np.eye(1), np.zeros((1,) * 4))
    for other in (openfermion.BosonOperator("0^ 0"), openfermion.QubitOperator("X0"), rdm):
        with pytest.raises(TypeError, match=type(other).__name__):
            JW.map(other)


def test_qiskit_fermions_keeps_its_indices(fermions):
    from qiskit_fermions.mappers.library import jordan_wigner

    ladders = fermions.FermionOperator.from_dict(
        {((True, 3), (False, 0)): 1 + 2j, ((False, 1), (True, 2), (False, 2)): 0.5, (): 3}
    )
    for operator in (
        ladders + ladders,
        fermions.MajoranaOperator.from_dict({(1, 2, 7): 1j, (3, 0): 2}),
        fermions.EdgeVertexOperator.from_dict({((0, 3), (1, 1)): 2, ((2, 1),): 1}),
        fermions.TransferVertexOperator.from_dict({((0, 3), (1, 1)): 2, ((2, 1),): 1}),
    ):
        theirs = SparsePauliOp.from_sparse_observable(jordan_wigner(operator, 4))
        assert is_zero(JW.map(operator) - theirs)


def test_no_other_library_is_imported_unasked():
    code = (
        "import sys, qiskit_tt_mappers as t\n"
        "for call in (t.as_fermionic_op, t.as_problem):\n"
        "    try: call(1)\n"
        "    except TypeError: print('refused')\n"
        "print({'ffsim', 'openfermion', 'qiskit_fermions', 'qiskit_addon_sqd'} & {*sys.modules})"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["refused", "refused", "set()"]

from itertools import product

import numpy as np
import pytest
from qiskit_nature.second_q.hamiltonians import ElectronicEnergy
from qiskit_nature.second_q.operators import FermionicOp, PolynomialTensor, Tensor
from qiskit_nature.second_q.operators.symmetric_two_body import S1Integrals
from qiskit_nature.second_q.problems import ElectronicStructureProblem
from qiskit_nature.second_q.transformers import ActiveSpaceTransformer

from qiskit_tt_mappers import FermionicAnsatz, adapt_vqe
from qiskit_tt_mappers.ansatz.excitations import singles_and_doubles
from qiskit_tt_mappers.chemistry.amplitudes import uccsd_angles
from qiskit_tt_mappers.chemistry.energies import fci_energy, hartree_fock_energy
from qiskit_tt_mappers.chemistry.integrals import Integrals
from tests.helpers import jw

SIZE = 3


def fourfold(imaginary=0, unrestricted=False, particles=(1, 1), strength=0.02):
    """Integrals with only the symmetry that every Hamiltonian has."""
    random = np.random.default_rng(0)

    def draw(rank, same_spin=False):
        real, other = strength * random.normal(size=(2, *(SIZE,) * rank))
        block = real + imaginary * other
        block = block + block.transpose(2, 3, 0, 1) * same_spin if rank == 4 else block
        return block + block.transpose(np.arange(rank) ^ 1).conj()

    one = [np.diag(np.arange(SIZE)) + draw(2) for _ in range(1 + unrestricted)]
    two = [draw(4, k != 1) for k in range(1 + 2 * unrestricted)]
    return Integrals(tuple(one), tuple(two), particles, 0.0)


def matrix(integrals):
    """The Hamiltonian, term by term from its definition."""
    terms = {}
    for a, (p, q) in product((0, 1), np.ndindex(SIZE, SIZE)):
        terms[f"+_{p + SIZE * a} -_{q + SIZE * a}"] = integrals.one_body[-a][p, q]
    for a, b, weight in ((0, 0, 0.5), (0, 1, 1), (1, 1, 0.5)):
        for place, value in np.ndenumerate(integrals.blocks[a + b]):
            p, q, r, s = np.add(place, SIZE * np.array([a, a, b, b]))
            terms[f"+_{p} +_{r} -_{s} -_{q}"] = weight * value
    return jw(FermionicOp(terms), 2 * SIZE).to_matrix()


def energy(ansatz, hamiltonian):
    state = np.eye(len(hamiltonian))[sum(1 << mode for mode in ansatz.occupied)]
    for generator, angle in zip(ansatz.generators, ansatz.angles, strict=True):
        values, vectors = np.linalg.eigh(jw(generator, 2 * SIZE).to_matrix())
        state = vectors @ (np.exp(-1j * angle * values) * (vectors.conj().T @ state))
    return (state.conj() @ hamiltonian @ state).real


@pytest.mark.parametrize(("imaginary", "unrestricted"), list(product([0, 1j], [False, True])))
def test_no_symmetry_is_assumed_on_the_way_to_nature_and_back(imaginary, unrestricted):
    integrals = fourfold(imaginary, unrestricted, (2, 1))
    problem, exact = integrals.to_problem(), matrix(integrals)
    assert np.allclose(jw(problem.hamiltonian.second_q_op(), 2 * SIZE).to_matrix(), exact)
    assert np.allclose(matrix(Integrals.of(problem)), exact)
    assert hartree_fock_energy(problem) == pytest.approx(exact[0b001011, 0b001011].real)
    sector = [k for k in range(64) if ((k & 7).bit_count(), (k >> 3).bit_count()) == (2, 1)]
    assert fci_energy(problem) == pytest.approx(np.linalg.eigvalsh(exact[sector][:, sector])[0])
    if imaginary:
        for build in (adapt_vqe, lambda p: FermionicAnsatz.uccsd(p, angles="mp2")):
            with pytest.raises(ValueError, match="real integrals"):
                build(problem)


@pytest.mark.parametrize("unrestricted", [False, True])
def test_angles_need_no_eightfold_symmetry(unrestricted):
    integrals = fourfold(0, unrestricted, strength=0.005)
    problem, exact = integrals.to_problem(), matrix(integrals)
    lowest = fci_energy(problem)
    gap = hartree_fock_energy(problem) - lowest
    for angles, share in (("mp2", 0.02), ("ccsd", 0.002)):
        assert energy(FermionicAnsatz.uccsd(problem, angles=angles), exact) - lowest < share * gap
    assert energy(adapt_vqe(problem, accuracy=1e-6), exact) - lowest < 1e-6 < gap / 50


def test_nor_does_natures_active_space():
    problem = fourfold(particles=(2, 2)).to_problem()
    sector = [
        k for k in range(64) if k & 9 == 9 and (k & 6).bit_count() == (k & 48).bit_count() == 1
    ]
    assert fci_energy(ActiveSpaceTransformer(2, 2).transform(problem)) == pytest.approx(
        np.linalg.eigvalsh(matrix(fourfold())[sector][:, sector])[0]
    )


@pytest.mark.parametrize("form", ["one-sided", "own order", "no beta pairs"])
def test_a_problem_is_read_as_its_operator(form):
    integrals = fourfold()
    [one], [two] = integrals.one_body, integrals.two_body
    skew = np.multiply.outer(one, np.eye(SIZE)) - np.multiply.outer(np.eye(SIZE), one)
    blocks = {
        "one-sided": [(two + skew).transpose(0, 2, 3, 1)],
        "own order": [S1Integrals(two)],
        "no beta pairs": [two.transpose(0, 2, 3, 1), one],
    }[form]
    problem = ElectronicStructureProblem(
        ElectronicEnergy.from_raw_integrals(one, *blocks, auto_index_order=False)
    )
    problem.num_particles, problem.num_spatial_orbitals = (1, 1), SIZE
    read = Integrals.of(problem)
    assert np.allclose(matrix(read), jw(problem.hamiltonian.second_q_op(), 2 * SIZE).to_matrix())
    if form != "no beta pairs":
        excitations = singles_and_doubles(SIZE, (1, 1))
        assert uccsd_angles(read, excitations, "mp2") == pytest.approx(
            uccsd_angles(integrals, excitations, "mp2")
        )


def test_an_order_of_axes_that_nature_would_lose_is_refused():
    problem = fourfold().to_problem()
    tensor = Tensor(fourfold().two_body[0], label_template="{}_{{0}} {}_{{2}} {}_{{3}} {}_{{1}}")
    problem.hamiltonian.electronic_integrals.alpha = PolynomialTensor({"++--": tensor})
    with pytest.raises(ValueError, match="label_template"):
        hartree_fock_energy(problem)

import numpy as np
import pytest
from qiskit_nature.second_q.drivers import MethodType, PySCFDriver
from qiskit_nature.second_q.operators import PolynomialTensor
from qiskit_nature.second_q.properties import ElectronicDensity
from scipy.stats import ortho_group

from qiskit_tt_mappers.chemistry.problems import rotated_problem
from tests.chemistry.systems import matrix_of, random_integrals, random_orbitals


def spectrum(problem, name):
    """That of H plus another operator, which changes if only one of the two is rotated."""
    main, others = problem.second_q_ops()
    return np.linalg.eigvalsh(matrix_of(main + 0.3 * others[name]).toarray())


@pytest.mark.parametrize(("method", "sets"), [("ROHF", 1), ("ROHF", 2), ("UHF", 2), ("UHF", 1)])
def test_every_operator_turns_with_the_hamiltonian(method, sets):
    atoms = "H 0 0 0; H 0.1 0.2 0.9; H 0.8 0 1.9"
    given = PySCFDriver(atoms, basis="sto3g", spin=1, method=MethodType[method]).run()
    new = rotated_problem(given, tuple(ortho_group.rvs(3, random_state=k) for k in range(sets)))
    assert list(new.second_q_ops()[1]) == list(given.second_q_ops()[1])
    for name in given.second_q_ops()[1]:
        assert np.allclose(spectrum(new, name), spectrum(given, name), atol=1e-7), name
    assert new.hamiltonian.constants == given.hamiltonian.constants
    dipoles = (each.properties.electronic_dipole_moment for each in (new, given))
    assert np.array_equal(*(dipole.nuclear_dipole_moment for dipole in dipoles))
    assert new.orbital_energies is None


def test_complex_integrals_and_a_constant_among_them():
    integrals = random_integrals(0, imaginary=1)
    given = integrals.to_problem()
    tensors = given.hamiltonian.electronic_integrals
    tensors.alpha = PolynomialTensor({**tensors.alpha, "": 0.25})
    new = rotated_problem(given, random_orbitals(0, integrals))
    assert np.allclose(spectrum(new, "ParticleNumber"), spectrum(given, "ParticleNumber"))


def test_a_density_is_rotated_and_an_unknown_property_is_named():
    class Strange:
        def second_q_ops(self):
            return {}

    integrals = random_integrals(0, restricted=True)
    given, (u,) = integrals.to_problem(), random_orbitals(0, integrals)
    given.properties.electronic_density = ElectronicDensity.from_particle_number(3, (2, 1))
    given.properties.add(Strange())
    with pytest.warns(UserWarning, match="Strange"):
        density = rotated_problem(given, (u,)).properties.electronic_density
    assert np.allclose(np.asarray(density.beta["+-"]), np.outer(u[0], u[0]))

import pytest
from qiskit_nature.second_q.hamiltonians import FermiHubbardModel, lattices

from qiskit_tt_mappers import lattice_model
from tests.helpers import jw, spectrum

PERIODIC = lattices.BoundaryCondition.PERIODIC


@pytest.mark.parametrize(
    ("lattice", "size", "options"),
    [
        (lattices.SquareLattice(2, 3), (2, 3), {}),
        (lattices.SquareLattice(3, 4, boundary_condition=PERIODIC), (3, 4), {"periodic": True}),
        (lattices.LineLattice(5, boundary_condition=PERIODIC), (5,), {"periodic": True}),
        (lattices.TriangularLattice(3, 2), (3, 2), {"lattice": "triangular"}),
        (lattices.HexagonalLattice(1, 2), (1, 2), {"lattice": "hexagonal"}),
        (lattices.KagomeLattice(2, 2), (2, 2), {"lattice": "kagome"}),
    ],
)
def test_hubbard_is_natures(lattice, size, options):
    hamiltonian, occupied = lattice_model("hubbard", *size, hopping=0.5, interaction=3, **options)
    natures = FermiHubbardModel(lattice.uniform_parameters(-0.5, 0), 3).second_q_op()
    assert hamiltonian.normal_order().equiv(natures.normal_order())
    assert [mode // 2 for mode in occupied] == list(range(lattice.num_nodes))


def test_the_other_models_have_their_known_spectra():
    kitaev = spectrum(jw(lattice_model("kitaev", 4, interaction=1).hamiltonian, 4))
    assert kitaev[:3] == pytest.approx([-3, -3, -1])
    anderson = spectrum(jw(lattice_model("anderson", 2, hopping=0).hamiltonian, 4))
    assert anderson == pytest.approx([-2] * 8 + [0] * 8)
    spinless, wave = lattice_model("spinless", 2)
    assert spectrum(jw(spinless, 2)) == pytest.approx([-1, 0, 1, 4]) and wave == [0]


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        (("ising", 3), {}, "model must be"),
        (("hubbard", 0, 3), {}, "from 2 to"),
        (("hubbard", 10**6, 10**6), {}, "from 2 to"),
        (("hubbard", 2, 2), {"lattice": "hexagonal", "periodic": True}, "no periodic"),
    ],
)
def test_refusals(arguments, options, cause):
    with pytest.raises(ValueError, match=cause):
        lattice_model(*arguments, **options)

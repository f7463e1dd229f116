import numpy as np
import pytest

from qiskit_tt_mappers import FermionicAnsatz, lattice_model
from tests.evolutions import compiled_on


def extra_and_step(hamiltonian, initial, device, **options):
    """The gates that the first state adds, and those of a second-order step."""
    options |= {"drop_idle": False, "effort": 0}
    prepared = compiled_on(device, (hamiltonian, initial), **options)
    plain = compiled_on(device, (hamiltonian, []), **options)
    step = plain.at_times([1], steps=[2])[0].two_qubit_gates - plain.two_qubit_gates
    return prepared.two_qubit_gates - plain.two_qubit_gates, step


@pytest.mark.parametrize(("shape", "share"), [((12, 1), 0.2), ((4, 4), 0.5)])
def test_singlets_cost_at_most_half_a_step(shape, share):
    sites = np.prod(shape)
    singlets = FermionicAnsatz.singlets(sites, np.arange(sites).reshape(-1, 2))
    hamiltonian = lattice_model("hubbard", *shape).hamiltonian
    extra, step = extra_and_step(hamiltonian, singlets, "heron", method="sliding")
    assert 0 < extra <= share * step


@pytest.mark.parametrize(
    ("device", "method", "gates"), [("heron", "sliding", 128), ("grid:2x8", "ladder", 64)]
)
def test_a_fermi_sea_costs_two_gates_for_each_particle_and_hole(device, method, gates):
    orbitals = np.linalg.eigh(-np.eye(8, k=-1))[1][:, :4]
    sea = FermionicAnsatz.slater(np.kron(orbitals, np.eye(2)))
    hamiltonian = lattice_model("hubbard", 8).hamiltonian
    assert 0 < extra_and_step(hamiltonian, sea, device, method=method)[0] <= gates

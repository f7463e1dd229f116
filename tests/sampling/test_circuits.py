import numpy as np
import pytest
from qiskit.primitives import StatevectorSampler
from qiskit.transpiler import CouplingMap
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import lattice_model
from qiskit_tt_mappers.chemistry.energies import fci_energy
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_workflows import diagonalize
from transpiler_passes import compile_evolution

SITES = 4


def hubbard_problem():
    repulsion = np.zeros((SITES,) * 4)
    np.fill_diagonal(repulsion, 8.0)
    hopping = -np.eye(SITES, k=1) - np.eye(SITES, k=-1)
    return Integrals((hopping,), (repulsion,), (2, 2), 0.0).to_problem()


def quench(unmarked):
    hamiltonian, occupied = lattice_model("hubbard", SITES, interaction=8)[:2]
    if unmarked:
        hamiltonian = FermionicOp(dict(hamiltonian), 2 * SITES)
    line = CouplingMap.from_line(2 * SITES)
    return compile_evolution(hamiltonian, line, occupied=occupied, time=1.5, steps=3, effort=0.01)


def test_a_lattices_interleaved_spins_are_converted():
    result = diagonalize(hubbard_problem(), quench(False), StatevectorSampler(seed=1))
    assert result.valid_fraction == 1
    assert result.energy == pytest.approx(fci_energy(hubbard_problem()))
    with pytest.raises(ValueError, match="circuit's spins are interleaved"):
        diagonalize(hubbard_problem(), quench(False), StatevectorSampler(), spin_order="blocked")


def test_spins_that_look_interleaved_and_do_not_say_so_must_be_named():
    arguments = (hubbard_problem(), quench(True), StatevectorSampler(seed=1))
    with pytest.raises(ValueError, match='spin_order="interleaved"'):
        diagonalize(*arguments)
    assert diagonalize(*arguments, spin_order="interleaved").valid_fraction == 1

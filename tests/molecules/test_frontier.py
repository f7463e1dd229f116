import numpy as np
import pytest
from pyscf import ao2mo, fci, gto, scf
from qiskit.transpiler import CouplingMap

from qiskit_tt_workflows import compile_molecule
from qiskit_tt_workflows.molecules import frontier
from qiskit_tt_workflows.molecules.frontier import examine_frontier
from tests.chemistry.systems import workload


def build(system, budget):
    line = CouplingMap.from_line(12)
    return compile_molecule(system, line, max_gates=budget, seed=1, effort=0.03, n_jobs=1)


def square_h4():
    atoms = "H 0 0 0; H 1.23 0 0; H 1.23 1.23 0; H 0 1.23 0"
    return gto.M(atom=atoms, symmetry=True, verbose=0).RHF().run()


def hubbard_ring():
    model = gto.M(verbose=0)
    model.nelectron, model.incore_anyway = 4, True
    field, hopping = scf.RHF(model), -np.roll(np.eye(4), 1, axis=0)
    repulsion = np.zeros((4,) * 4)
    np.fill_diagonal(repulsion, 4.0)
    field.get_hcore, field.get_ovlp = lambda *_: hopping + hopping.T, lambda *_: np.eye(4)
    field._eri = ao2mo.restore(8, repulsion, 4)
    # The orbitals that lie along the diagonals, which are stationary by symmetry.
    field.mo_coeff = np.array([[1, 1, 1, 1], [1, 0, -1, 0], [0, 1, 0, -1], [1, -1, 1, -1]]).T
    field.mo_coeff = field.mo_coeff / np.linalg.norm(field.mo_coeff, axis=0)
    return field.CASCI(4, 4)


@pytest.mark.parametrize(("system", "lowest"), [(square_h4, -1.969512), (hubbard_ring, -2.102748)])
def test_a_reference_of_the_wrong_symmetry_still_ends_in_the_lowest_state(system, lowest):
    result = build(system(), 200)
    assert result.energy == pytest.approx(lowest, abs=2e-6)
    assert result.spin_square == pytest.approx(0, abs=1e-3)


def test_a_search_that_ends_above_a_known_state_says_so(monkeypatch):
    monkeypatch.setattr(frontier, "_SLIGHT_WEIGHT", -1)
    result = build(square_h4(), 200)
    assert result.energy == pytest.approx(-1.821877, abs=1e-5)
    assert "not the lowest state, which lies at -1.96951" in " ".join(result.prediction.notes)


def test_closed_shell_oxygen_is_told_of_its_triplet():
    result = build(gto.M(atom="O 0 0 0; O 0 0 1.21", verbose=0).RHF().run().CASCI(6, 8), 10)
    assert result.spin_square < 0.1
    assert "give the molecule 2 unpaired" in " ".join(result.prediction.notes)


def test_an_ordinary_molecule_keeps_its_one_reference():
    given = workload("h6")
    found = examine_frontier(given)
    exact = fci.direct_spin1.kernel(*given.one_body, *given.two_body, 6, 6, ecore=given.constant)
    assert found.energy == pytest.approx(exact[0])
    assert (found.orbitals, found.higher_spin) == (None, None)

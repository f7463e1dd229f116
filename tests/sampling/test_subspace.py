import numpy as np
import pytest

from qiskit_tt_workflows.sampling import subspace
from qiskit_tt_workflows.sampling.subspace import StringHamiltonian
from tests.sampling.systems import jordan_wigner_block, rotated, solved, workload


@pytest.mark.parametrize("kind", ["restricted", "unrestricted", "complex"])
@pytest.mark.parametrize("particles", [(2, 2), (3, 1), (2, 0)])
def test_the_matrix_is_the_jordan_wigner_block(kind, particles, monkeypatch):
    integrals = rotated(workload("h4"), particles, kind)
    strings = tuple(strings[:5] for strings in solved("h4", particles)[2])
    block = jordan_wigner_block(integrals, *strings)
    block -= integrals.constant * np.eye(len(block))
    hamiltonian = StringHamiltonian(integrals)
    assert np.allclose(hamiltonian.diagonal(strings).ravel(), block.diagonal())
    for stored, cached in [(10**6, 0), (-1, 10**6), (-1, -1)]:
        monkeypatch.setattr(subspace, "_STORED_ENTRIES", stored)
        monkeypatch.setattr(subspace, "_CACHED_ENTRIES", cached)
        assert np.allclose(hamiltonian.action(strings)(np.eye(len(block))).T, block)

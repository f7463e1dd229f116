import numpy as np
import pytest

from qiskit_tt_workflows.sampling import davidson
from qiskit_tt_workflows.sampling.davidson import lowest_eigenpairs


def problem(kind):
    random = np.random.default_rng(1)
    half = random.normal(size=(200, 200)) + kind * random.normal(size=(200, 200))
    matrix = np.diag(np.linspace(0, 8, 200)) + (half + half.conj().T) / 20
    return matrix, random.normal(size=(5, 200)).astype(matrix.dtype)


@pytest.mark.parametrize("kind", [0, 1j], ids=["real", "complex"])
def test_the_eigenpairs_are_numpys(kind):
    matrix, starts = problem(kind)
    values, vectors = lowest_eigenpairs(
        lambda rows: rows @ matrix.T, matrix.diagonal().real, starts, wanted=3, residual=1e-7
    )
    assert values == pytest.approx(np.linalg.eigvalsh(matrix)[:3], abs=1e-10)
    assert np.allclose(vectors @ matrix.T, values[:, None] * vectors, atol=1e-7)


def test_too_few_iterations_get_a_warning(monkeypatch):
    monkeypatch.setattr(davidson, "_MAX_ITERATIONS", 2)
    matrix, starts = problem(0)
    with pytest.warns(UserWarning, match="not converged"):
        lowest_eigenpairs(lambda x: x @ matrix, matrix.diagonal(), starts, wanted=1, residual=1e-7)

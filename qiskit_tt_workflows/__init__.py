"""From a molecule to an answer."""

from qiskit_tt_workflows.sampling.diagonalization import Diagonalization, diagonalize

__all__ = ["Diagonalization", "diagonalize"]

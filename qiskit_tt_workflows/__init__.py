"""From a molecule to an answer."""

from qiskit_tt_workflows.molecules.compile import compile_molecule
from qiskit_tt_workflows.molecules.result import CompiledMolecule, Prediction
from qiskit_tt_workflows.sampling.diagonalization import Diagonalization, diagonalize

__all__ = ["CompiledMolecule", "Diagonalization", "Prediction", "compile_molecule", "diagonalize"]

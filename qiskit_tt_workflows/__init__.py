"""From a molecule or a lattice to an answer."""

from qiskit_tt_workflows.estimation.estimate import estimate, finish_estimate
from qiskit_tt_workflows.estimation.experiment import Experiment, JobError
from qiskit_tt_workflows.estimation.outlook import Outlook
from qiskit_tt_workflows.estimation.result import Estimate, connected_correlation, covariance
from qiskit_tt_workflows.estimation.simulation.sampler import NoisySampler
from qiskit_tt_workflows.molecules.compile import compile_molecule
from qiskit_tt_workflows.molecules.result import CompiledMolecule, Prediction
from qiskit_tt_workflows.quenches.observables import SiteObservables
from qiskit_tt_workflows.quenches.quench import Quench, finish_quench, run_quench
from qiskit_tt_workflows.quenches.result import Curve, QuenchResult
from qiskit_tt_workflows.sampling.diagonalization import diagonalize
from qiskit_tt_workflows.sampling.result import Diagonalization, Root

__all__ = [
    "CompiledMolecule",
    "Curve",
    "Diagonalization",
    "Estimate",
    "Experiment",
    "JobError",
    "NoisySampler",
    "Outlook",
    "Prediction",
    "Quench",
    "QuenchResult",
    "Root",
    "SiteObservables",
    "compile_molecule",
    "connected_correlation",
    "covariance",
    "diagonalize",
    "estimate",
    "finish_estimate",
    "finish_quench",
    "run_quench",
]

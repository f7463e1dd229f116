"""One small quench under noise, which several tests read."""

from functools import cache

from qiskit_tt_mappers import get_device, lattice_model
from qiskit_tt_workflows import NoisySampler, Quench
from qiskit_tt_workflows.quenches.quench import result_of

MODEL = lattice_model("hubbard", 3, holes=["centre"])
DEVICE = get_device("line:6")
QUICK = {"seed": 1, "effort": 0.02, "n_jobs": 1, "method": "sliding"}


@cache
def finished():
    """The experiment of three times to 0.9, and its rows."""
    quench = Quench(MODEL, DEVICE, time=0.9, shots=60_000, without=["decoupling"], **QUICK)
    quench.add_controls()
    return quench.experiment, quench.experiment.run(NoisySampler(DEVICE, seed=1))


def result():
    return result_of(*finished())

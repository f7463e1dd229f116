"""Old pickles of an ``Experiment`` look for their ``Template`` here. Nothing reads it."""

from qiskit_tt_workflows.estimation.circuits.template import Template

__all__ = ["Template"]

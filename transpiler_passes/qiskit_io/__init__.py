"""Circuits and targets in, native circuits out. Nothing below knows Qiskit's gates."""

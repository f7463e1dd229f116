"""Qiskit's evolution gates: their product formulas, and the order of their terms."""

"""The qiskit-tt command: arguments in, tables out."""

"""The Qiskit Nature mappers."""

"""Qiskit passes, each thin over a synthesis function."""

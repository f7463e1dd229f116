"""Integrals, amplitudes, energies and ADAPT-VQE's solver."""

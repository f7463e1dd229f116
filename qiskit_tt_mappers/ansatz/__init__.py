"""Fermionic ansatzes: UCCSD, Trotter steps, ADAPT-VQE and their simulation."""

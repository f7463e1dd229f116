"""Pauli rotations as circuits on a coupling graph: Steiner ladders, frame search, Trotter steps."""

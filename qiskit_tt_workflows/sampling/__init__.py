"""Diagonalisation in the subspace that samples span, and its controls."""

"""Bit-packed Pauli strings, Majorana monomials and linear algebra over GF(2)."""

"""Encodings: tables of Pauli strings for the Majoranas, and the ways to build them."""

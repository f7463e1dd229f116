"""Readers of integrals, geometries and saved mappers."""

"""Twins: the compiled circuit at angles where its result can be computed classically."""

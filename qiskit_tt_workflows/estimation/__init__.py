"""Expectation values from a noisy device: what to measure, and how to correct it."""

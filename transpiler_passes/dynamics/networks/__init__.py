"""Fermionic swap networks: which modes pass each other, and the gates for it."""

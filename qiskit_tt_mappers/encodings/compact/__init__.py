"""The compact encoding of square and hexagonal lattices (arXiv:2003.06939)."""

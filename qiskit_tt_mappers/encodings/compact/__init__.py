"""The compact encoding of square and hexagonal lattices (arXiv:2003.06939).

A periodic direction adds one stabilizer, a loop that goes all the way round. The loops then fix the
parity, so the paper's qubits hold one sector. Negating the edges that leave one site exchanges the
sectors. One more qubit a spin, with Z on just those edges, therefore holds all states. On a torus
that gives one or two edges weight 4.
"""

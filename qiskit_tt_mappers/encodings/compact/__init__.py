"""The compact encoding of square and hexagonal lattices (arXiv:2003.06939).

A periodic direction adds one stabilizer, a loop that goes all the way round. The loops then fix the
parity, so the paper's qubits hold one sector. Negating the edges that leave one site exchanges the
sectors. One more qubit a spin, with Z on just those edges, therefore holds all states. On a torus
that gives one or two edges weight 4.

An edge has X on its tail, Y on its head and a letter on a face qubit. Each stabilizer is the signed
product of edges round a face, so +1 means no flux. On hexagons the boundary differs from the
paper's drawing: the lowest rungs are reversed, so that every Nature lattice holds the full space
and has a corner Majorana.

With occupations fixed, the face qubits hold a surface code. ``prepare`` builds it by peeling
stabilizers from the boundary inwards, in a depth linear in the side. A Trotter step splits the
edges into four matchings, and each edge's terms form one block that a small search compiles.
"""

"""Orbital frames: orbital rotations wait, classically, until an interaction needs them.

``tiers`` sorts a circuit into rotations and layers of interactions. ``sweeps`` brings each layer's
orbitals onto a line of qubits, in the ``orders`` that take the fewest Givens rotations, and
``mesh`` makes those shallow. ``lines`` and ``given`` collect them into circuits on lines, whose
``distance`` from the given one is proven. ``placement`` and ``synthesis`` put them on the device.
"""

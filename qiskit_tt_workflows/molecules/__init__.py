"""The best state of a molecule for a budget of gates: its orbitals, excitations and angles."""

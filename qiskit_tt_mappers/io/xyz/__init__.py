"""The stages of ``read_xyz``: text, molecule, basis sets and Hartree-Fock."""

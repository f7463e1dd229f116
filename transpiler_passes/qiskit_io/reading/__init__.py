"""The one reader of qubit circuits: it finds the Pauli rotations, however they are written."""

"""The beam search over Clifford frames: its kernel, its score and its budget."""

"""Rotations as the same unitary: the choice among ladders, blocks and frames, and repeats."""

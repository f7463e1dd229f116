"""A quench from its first state to its plot: observables, a series of times, and controls."""

"""The circuits that run: the compiled gates, decoupled, folded, twirled and read."""

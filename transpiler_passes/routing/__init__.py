"""Wide, sparse operators: local blocks that are placed, routed by swaps and run side by side."""

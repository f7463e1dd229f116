"""The one circuit form under every method: moves, turns, ladders and the peephole."""

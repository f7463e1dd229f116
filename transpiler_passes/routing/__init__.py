"""Wide, sparse operators: local blocks that are placed, routed by swaps and run side by side.

1. Blocks. Strings on the same two to four qubits gather, across those that they commute with. Each
   distinct block is searched once, and undoes its own frame. Long strings gather in patches of up
   to 48 qubits, which stay where they are.
2. Placement. Annealing draws the qubits of each block together, and away from poor couplers.
3. Routing. Every block that is free to go pulls on its qubits. The next swap is the one that
   shortens the pulls most for its gates and its layer. A swap that joins a block on the same pair
   adds one gate or none. The search then varies the placement, the weights and the close calls.
4. Scheduling. Blocks run side by side, by list scheduling or by an edge colouring.
"""

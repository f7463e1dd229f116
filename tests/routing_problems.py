"""Problems for the router's kernels."""

import numpy as np

from transpiler_passes.routing.state import (
    Chip,
    Work,
)
from transpiler_passes.steps.schedule import Lists


def problem(blocks, graph, needs=None):
    """Blocks of two gates each, to which a swap adds one."""
    edges, qubits = Lists.of(list(graph.couplers)), Lists.of(blocks)
    waits, size = Lists.of(needs or [[]] * len(blocks)), graph.num_qubits
    gates = np.full(len(blocks), 2)
    work = Work(
        qubits,
        waits.transposed(len(blocks)),
        np.diff(waits.starts),
        qubits.transposed(size),
        4,
        gates,
        gates // 2,
    )
    errors = (np.ones(len(graph.couplers)), np.ones(size))
    return work, Chip(edges.items.reshape(-1, 2), edges.transposed(size), graph.distances, *errors)

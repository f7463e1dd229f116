"""The blocks of moves."""

import numpy as np
import pytest
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes.frame_search.moves import move_table


@pytest.mark.parametrize(
    "coupling",
    [CouplingMap.from_heavy_hex(5), CouplingMap.from_grid(8, 8), CouplingMap.from_full(40)],
)
def test_each_move_of_a_graph_has_one_code_whose_lane_holds_its_qubits(coupling):
    couplers = tuple(DeviceGraph.of(coupling).couplers)
    table = move_table(couplers)
    ends = table.ends.reshape(-1, 2, 16).astype(np.uint64) << table.shifts[:, :, None]
    found = []
    for code, (a, sigma, b, tau) in enumerate(table.rows.tolist()):
        bits = ends[code // 144, :, code % 16].tolist()
        if any(bits):
            assert bits == [1 << a, 1 << b] and code // 16 % 9 == 3 * sigma + tau - 4
            found.append((a, b, sigma, tau))
    assert sorted(found) == sorted(
        (*c, s, t) for c in couplers for s in (1, 2, 3) for t in (1, 2, 3)
    )
    assert len(table.shifts) <= 2 + len(couplers) / 12

"""What effort buys."""

from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes.frame_search.budget import count_chains, seconds_for, state_time


def test_work_grows_at_most_linearly_with_the_strings():
    assert seconds_for(500) < seconds_for(5000) < 10 * seconds_for(500)
    assert [count_chains(Settings(0, effort)) for effort in (0.03, 1, 16)] == [2, 4, 14]


def test_wide_graphs_are_charged_for_their_steiner_trees():
    small, wide = (DeviceGraph.of(CouplingMap.from_grid(n, n)) for n in (3, 8))
    assert state_time(wide, 16, 30) > 2 * state_time(wide, 16, 3) > 8 * state_time(small, 16, 5)

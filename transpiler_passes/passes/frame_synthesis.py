"""The frame search as a pass that keeps the unitary."""

from collections.abc import Sequence

from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.targets import Device
from transpiler_passes.frame_search.unitary import frame_program
from transpiler_passes.passes.steiner_synthesis import SteinerSynthesis
from transpiler_passes.steps.program import Program


class FrameSynthesis(SteinerSynthesis):
    """Searches across neighbouring evolution gates, and is never worse than ``SteinerSynthesis``.

    If the circuit has a layout, qubits may end in other places, which the layout records.

    Args:
        device: A backend, target or coupling map.
        seed: One seed gives one result, for any ``n_jobs``.
        effort: Scales the number of moves.
        n_jobs: joblib's workers. By default, all cores.
        relayout: Let the search change the initial layout too.
    """

    def __init__(
        self,
        device: Device,
        *,
        seed: int | None = None,
        effort: float = 1.0,
        n_jobs: int | None = None,
        relayout: bool = False,
    ) -> None:
        super().__init__(device)
        self._settings, self._relayout = Settings(seed, effort, n_jobs), relayout

    def _program(self, strings: Sequence[PauliString], *, is_first: bool, is_last: bool) -> Program:
        free_start = is_first and self._relayout
        return frame_program(
            strings, self._graph, self._settings, free_start=free_start, free_end=is_last
        )

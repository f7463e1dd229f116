"""The frame search as a pass that keeps the unitary."""

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.targets import Device
from transpiler_passes.passes.steiner_synthesis import SteinerSynthesis


class FrameSynthesis(SteinerSynthesis):
    """Searches across neighbouring evolution gates, by frames or by routed blocks.

    If the circuit has a layout, qubits may end in other places, which the layout records.

    Args:
        device: A backend, target or coupling map.
        seed: One seed gives one result, for any ``n_jobs``.
        effort: Scales the number of moves.
        n_jobs: joblib's workers. By default, all cores.
        relayout: Let the search change the initial layout too.
        objective: As for ``compile_ansatz``.
    """

    def __init__(
        self,
        device: Device,
        *,
        seed: int | None = None,
        effort: float = 1.0,
        n_jobs: int | None = None,
        relayout: bool = False,
        objective: str = "balanced",
    ) -> None:
        super().__init__(device)
        self._settings, self._relayout = (
            Settings(seed, effort, n_jobs, objective=objective),
            relayout,
        )

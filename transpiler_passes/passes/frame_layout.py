"""The layout pass of the frame search."""

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.devices.targets import Device
from transpiler_passes.passes.mapping_layout import MappingLayout
from transpiler_passes.state_preparation.methods import by_frame
from transpiler_passes.steps.preparation import Preparation


class FrameLayout(MappingLayout):
    """Compiles a fermionic circuit by frame search, or anneals a qubit circuit's layout.

    Args:
        device: A backend, target or coupling map.
        seed: One seed gives one result, for any ``n_jobs``.
        effort: Scales the number of moves.
        n_jobs: joblib's workers. By default, all cores.
        preserve_fock: If false, a few gates are saved but samples cannot be decoded.
        objective: As for ``compile_ansatz``.
    """

    def __init__(
        self,
        device: Device,
        *,
        seed: int | None = None,
        effort: float = 1.0,
        n_jobs: int | None = None,
        preserve_fock: bool = True,
        objective: str = "balanced",
    ) -> None:
        super().__init__(device, Settings(seed, effort, n_jobs, objective=objective))
        self._preserve_fock = preserve_fock

    def _prepare(self, ansatz: FermionicAnsatz) -> Preparation:
        return by_frame(ansatz, self._graph, self._settings, preserve_fock=self._preserve_fock)

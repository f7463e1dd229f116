"""The layout pass of the frame search."""

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.devices.targets import Device
from transpiler_passes.passes.mapping_layout import MappingLayout
from transpiler_passes.state_preparation.methods import by_frame
from transpiler_passes.steps.preparation import Preparation


class FrameLayout(MappingLayout):
    """Compiles a fermionic circuit by frame search, or anneals a qubit circuit's layout.

    The options are those of ``compile_ansatz``.
    """

    def __init__(
        self,
        device: Device,
        *,
        seed: int | None = None,
        effort: float = 1.0,
        n_jobs: int | None = None,
        preserve_fock: bool = True,
    ) -> None:
        super().__init__(device, Settings(seed, effort, n_jobs))
        self._preserve_fock = preserve_fock

    def _prepare(self, ansatz: FermionicAnsatz) -> Preparation:
        return by_frame(ansatz, self._graph, self._settings, preserve_fock=self._preserve_fock)

"""The treespilation pass."""

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.devices.targets import Device
from transpiler_passes.passes.mapping_layout import MappingLayout
from transpiler_passes.steps.preparation import Preparation
from transpiler_passes.treespilation.annealing import TreeCost
from transpiler_passes.treespilation.method import by_treespilation


class Treespilation(MappingLayout):
    """Anneals a fermionic circuit's tree and layout, or a qubit circuit's layout alone.

    Args:
        device: A backend, target or coupling map.
        seed: One seed gives one result, for any ``n_jobs``.
        effort: Scales the number of moves.
        n_jobs: joblib's workers. By default, all cores.
        search: As for ``compile_ansatz``.
        cost: As for ``compile_ansatz``.
        objective: As for ``compile_ansatz``.
    """

    def __init__(
        self,
        device: Device,
        *,
        seed: int | None = None,
        effort: float = 1.0,
        n_jobs: int | None = None,
        search: str = "connected",
        cost: TreeCost | str = "pauli",
        objective: str = "balanced",
    ) -> None:
        super().__init__(device, Settings(seed, effort, n_jobs, objective=objective))
        self._search, self._cost = search, cost

    def _prepare(self, ansatz: FermionicAnsatz) -> Preparation:
        return by_treespilation(
            ansatz, self._graph, self._settings, search=self._search, cost=self._cost
        )

"""The Bonsai layout pass."""

from qiskit.dagcircuit import DAGCircuit

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.devices.targets import Device
from qiskit_tt_mappers.mappers.bonsai import BonsaiMapper
from transpiler_passes.passes.mapping_layout import MappingLayout
from transpiler_passes.state_preparation.methods import by_bonsai
from transpiler_passes.steps.preparation import Preparation


class BonsaiLayout(MappingLayout):
    """Maps a fermionic circuit by ``BonsaiMapper``, or gives a qubit circuit its layout.

    Args:
        device: A backend, target or coupling map.
    """

    def __init__(self, device: Device) -> None:
        super().__init__(device, Settings(0))

    def _prepare(self, ansatz: FermionicAnsatz) -> Preparation:
        return by_bonsai(ansatz, self._graph)

    def _place(self, dag: DAGCircuit) -> list[int]:
        return BonsaiMapper(self._graph).initial_layout(dag.num_qubits())

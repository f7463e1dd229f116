"""A pass that runs our pass manager and Qiskit's, and keeps the shorter exact result."""

from contextlib import suppress

from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import PassManager, Target, TransformationPass, TranspilerError

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.annealing.interrupts import keep_best_on_interrupt, stop_requested
from qiskit_tt_mappers.ansatz.from_circuit import read_gates
from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes.passes.stages import exact_level_3, qiskit_level_3
from transpiler_passes.qiskit_io.formulas.evolutions import (
    count_sweeps,
    is_evolution,
    is_free,
    parts_of,
)
from transpiler_passes.qiskit_io.formulas.term_orders import KEY, number_free_gates, qiskits_order
from transpiler_passes.qiskit_io.native import check_fit
from transpiler_passes.qiskit_io.simulation import same_unitary
from transpiler_passes.qiskit_io.sizes import circuit_size
from transpiler_passes.steps.objective import Size
from transpiler_passes.verification.errors import VerificationError

_MAX_ROTATIONS, _MAX_FREE_TERMS = 30_000, 5000
"""Beyond these, level 3 takes longer than our search. It reorders terms in quadratic time."""
_NO_WRAPPING_RULE = "not in WrapAngleRegistry"
"""In Qiskit's ``KeyError`` for an angle that is out of bounds, if no rule can bring it back."""


class FewestGates(TransformationPass):
    """Takes Qiskit's level 3 if that is better, unless ours chose a mapping.

    Level 3 rounds small angles away. So its circuit counts only if a simulation shows that it lost
    nothing, and otherwise it runs again with exact steps in place of those that round.
    """

    def __init__(self, ours: PassManager, target: Target, settings: Settings) -> None:
        super().__init__()
        self._ours, self._target, self._graph = ours, target, DeviceGraph.of(target)
        self._seed, self._objective = settings.seed % (1 << 63), settings.objective

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Returns the better circuit, and records its layout."""
        free = number_free_gates(dag)
        circuit = dag_to_circuit(dag)
        with keep_best_on_interrupt():
            best = self._ours.run(circuit)
            has_mapping = not circuit.num_clbits and read_gates(circuit) is not None
            if not (has_mapping or stop_requested() or _is_large(circuit)):
                with suppress(_Stopped):
                    if (other := self._challenger(best, circuit)) is not None:
                        orders = {KEY: list(map(qiskits_order, free))} if free else {}
                        best, other.metadata = other, {**best.metadata, **orders}
        if best.layout is not None:
            best.layout.write_into_property_set(self.property_set)
        return circuit_to_dag(best, copy_operations=False)

    def _challenger(self, ours: QuantumCircuit, circuit: QuantumCircuit) -> QuantumCircuit | None:
        size = circuit_size(ours, self._graph)
        options = (self._target, self._seed, self._objective)
        try:
            theirs = qiskit_level_3(*options).run(circuit, callback=_check_stop)
            if not self._beats(theirs, size):
                return None
            check_fit(theirs, self._target)
            if same_unitary(ours, theirs):
                return theirs
        except (TranspilerError, VerificationError):
            pass  # Qiskit alone cannot fit every target. The exact run has our passes for that.
        except KeyError as error:
            if _NO_WRAPPING_RULE not in str(error):
                raise
        exact = exact_level_3(*options).run(circuit, callback=_check_stop)
        return exact if self._beats(exact, size) else None

    def _beats(self, circuit: QuantumCircuit, size: Size) -> bool:
        """By default, less depth never excuses more gates than Qiskit needs."""
        other = circuit_size(circuit, self._graph)
        if self._objective == "balanced" and other.gates < size.gates:
            return True
        return other.rank(self._objective) < size.rank(self._objective)


class _Stopped(Exception):
    """Leaves Qiskit's pass manager between two passes."""


def _check_stop(**_: object) -> None:
    if stop_requested():
        raise _Stopped


def _is_large(circuit: QuantumCircuit) -> bool:
    gates = [i.operation for i in circuit.data if i.name == "PauliEvolution"]
    counts = [(gate, sum(map(len, parts_of(gate)))) for gate in gates if is_evolution(gate)]
    rotations = sum(count * count_sweeps(gate) for gate, count in counts)
    return rotations > _MAX_ROTATIONS or any(n > _MAX_FREE_TERMS and is_free(g) for g, n in counts)

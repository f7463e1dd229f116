"""The whole compilation of a qubit circuit: our searches and Qiskit's level 3, and the best one."""

import logging
from collections.abc import Mapping
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Operation
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import PassManager, TransformationPass

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.annealing.interrupts import keep_best_on_interrupt, stop_requested
from qiskit_tt_mappers.ansatz.from_circuit import read_gates
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.targets import Device, as_target, working_target
from transpiler_passes.passes.find_rotations import IS_READ, has_rotations, log_nothing_found
from transpiler_passes.passes.level_3 import Level3
from transpiler_passes.passes.orbital_state import by_orbital_frames
from transpiler_passes.passes.prepare_state import PlacedState
from transpiler_passes.passes.stages import closed_names, init_stage, layout_stage, native_stage
from transpiler_passes.qiskit_io.formulas.evolutions import (
    count_sweeps,
    is_evolution,
    is_free,
    parts_of,
)
from transpiler_passes.qiskit_io.formulas.term_orders import (
    KEY,
    number_free_gates,
    qiskits_order,
    term_orders,
)
from transpiler_passes.qiskit_io.reading.gathering import gather_rotations
from transpiler_passes.qiskit_io.reading.opening import circuit_in_order, open_instructions
from transpiler_passes.qiskit_io.rounding import RoundingWatch
from transpiler_passes.qiskit_io.simulation import same_unitary
from transpiler_passes.qiskit_io.sizes import circuit_size

_MAX_ROTATIONS = 30_000
"""Beyond this many rotations in evolution gates, level 3 takes longer than our search."""
_MAX_FREE_TERMS = 5000
"""The same for the terms of one gate in free order, which Qiskit sorts in quadratic time."""
_FEW_MODES = 8
"""On more modes, a search on the Pauli rotations is slow, and does not beat orbital frames."""


class FewestGates(TransformationPass):
    """Compiles a circuit to the device's gates, by our passes or by Qiskit's level 3.

    Level 3 rounds small angles away. Its circuit counts unless a simulation, or a look at what its
    passes were given, shows that it did. Then it runs again with exact steps.

    Args:
        device: A backend, target or coupling map.
        settings: Those of our searches. Level 3 gets the same seed.
        method: ``"frame"``, ``"treespilation"`` or ``"bonsai"``.
        qubits_initially_zero: Keep only the state from |0…0⟩.
        tolerance: With that, the distance that orbital frames may trade for gates.
        initial_layout: Where the qubits must start, as for ``transpile``.
        unroll_options: For Qiskit's ``generate_unroll_3q``.
        log_level: Of the message that the circuit has nothing to work on.
    """

    def __init__(
        self,
        device: Device,
        settings: Settings,
        *,
        method: str,
        qubits_initially_zero: bool = False,
        tolerance: float = 0.0,
        initial_layout: Any = None,
        unroll_options: Mapping[str, Any] | None = None,
        log_level: int = logging.INFO,
    ) -> None:
        super().__init__()
        options = dict(unroll_options or {})
        reported = as_target(device)
        target = working_target(reported)
        self._target = target
        self._graph = DeviceGraph.of(target)
        self._settings = settings
        self._tolerance = tolerance
        self._log_level = log_level
        self._closed = closed_names(target, options.get("hls_config"))
        self._keeps_unitary = not qubits_initially_zero
        self._searches_state = qubits_initially_zero and initial_layout is None
        # Level 3 would not follow the user's own choice of synthesis.
        self._has_own_synthesis = options.get("hls_config") is not None
        self._ours = (
            init_stage(target, **options)
            + layout_stage(method, target, settings, initial_layout)
            + native_stage(target)
        )
        self._level_3 = Level3(
            target=target,
            seed=settings.seed % (1 << 63),
            objective=settings.objective,
            qubits_initially_zero=qubits_initially_zero,
            initial_layout=initial_layout,
            reported=reported,
        )

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Returns the best circuit, and records its layout."""
        with keep_best_on_interrupt():
            best = self._best(circuit_in_order(dag))
        if best.layout is not None:
            best.layout.write_into_property_set(self.property_set)
        return circuit_to_dag(best, copy_operations=False)

    def _best(self, given: QuantumCircuit) -> QuantumCircuit:
        self._graph.check_fits(given.num_qubits, "the circuit", "qubits")
        on_lines = None
        if self._searches_state and not self._has_own_synthesis:
            on_lines = by_orbital_frames(given, self._target, self._settings, self._tolerance)
        opened = open_instructions(given, self._closed)
        if opened.has_false_names:
            given = opened.circuit
        if on_lines is None:
            return self._by_searches(given, opened.circuit)
        if stop_requested():
            return on_lines
        if given.num_qubits <= _FEW_MODES:
            rival = self._by_searches(given, opened.circuit)
            return rival if self._beats(rival, on_lines) else on_lines
        theirs = self._by_qiskit(given, ours=on_lines)
        return on_lines if theirs is None else theirs

    def _by_searches(self, given: QuantumCircuit, opened: QuantumCircuit) -> QuantumCircuit:
        """The best of our searches on the circuit's Pauli rotations, and of level 3."""
        read_dag = circuit_to_dag(gather_rotations(opened), copy_operations=False)
        free = number_free_gates(read_dag)
        read = circuit_in_order(read_dag)
        if not has_rotations(read):
            log_nothing_found(read, self._log_level)
            theirs = None if self._has_own_synthesis else self._by_qiskit(given, ours=None)
            return self._by_our_passes(read) if theirs is None else theirs

        best = self._by_our_passes(read)
        if not read.num_clbits and read_gates(read) is not None:
            return best  # It has a new mapping, so no other circuit can stand in for it.
        if self._searches_state and not stop_requested():
            best = self._with_state_search(best, read, free)
        if stop_requested() or self._has_own_synthesis or _is_large(read):
            return best
        theirs = self._by_qiskit(given, ours=best)
        if theirs is None:
            return best
        theirs.metadata = dict(best.metadata)
        if free:
            theirs.metadata[KEY] = [qiskits_order(gate) for gate in free]
        return theirs

    def _by_our_passes(self, read: QuantumCircuit) -> QuantumCircuit:
        return self._ours.run(read, property_set={IS_READ: True})

    def _with_state_search(
        self, unitary: QuantumCircuit, read: QuantumCircuit, free: list[Operation]
    ) -> QuantumCircuit:
        """The circuit that keeps only the state, unless the one that keeps the unitary beats it."""
        placed = PlacedState.search(read, self._graph, self._settings)
        if placed is None:
            return unitary
        state = (PassManager(placed) + native_stage(self._target)).run(read)
        if self._is_better(unitary, state):
            return unitary
        state.metadata = dict(unitary.metadata)
        if free:
            state.metadata[KEY] = term_orders(free, taken=[])
        return state

    def _by_qiskit(
        self, given: QuantumCircuit, ours: QuantumCircuit | None
    ) -> QuantumCircuit | None:
        """An exact circuit from level 3, if there is one that beats ours."""
        watch = RoundingWatch()
        theirs = self._level_3.run(given, watch)
        if theirs is not None:
            if ours is not None and not self._beats(theirs, ours):
                return None
            agrees = None
            if ours is not None:
                agrees = same_unitary(ours, theirs, from_zero=not self._keeps_unitary)
            if agrees or (agrees is None and not watch.saw_rounding()):
                return theirs
        exact = self._level_3.run_exact(given)
        if exact is None or (ours is not None and not self._beats(exact, ours)):
            return None
        return exact

    def _is_better(self, first: QuantumCircuit, second: QuantumCircuit) -> bool:
        """By the objective, where the default one asks for the fewest gates first."""
        objective = "gates" if self._settings.objective == "balanced" else self._settings.objective
        first_rank = circuit_size(first, self._graph).rank(objective)
        return first_rank < circuit_size(second, self._graph).rank(objective)

    def _beats(self, challenger: QuantumCircuit, holder: QuantumCircuit) -> bool:
        """By default, less depth never excuses the holder's having more gates."""
        objective = self._settings.objective
        new = circuit_size(challenger, self._graph)
        old = circuit_size(holder, self._graph)
        if objective == "balanced" and new.gates < old.gates:
            return True
        return new.rank(objective) < old.rank(objective)


def _is_large(circuit: QuantumCircuit) -> bool:
    rotations = 0
    for instruction in circuit.data:
        if instruction.name == "PauliEvolution" and is_evolution(gate := instruction.operation):
            terms = sum(map(len, parts_of(gate)))
            if terms > _MAX_FREE_TERMS and is_free(gate):
                return True
            rotations += terms * count_sweeps(gate)
    return rotations > _MAX_ROTATIONS

"""Qiskit's level 3, as the rival that our own circuit has to beat."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from qiskit import QuantumCircuit
from qiskit.transpiler import (
    PassManager,
    StagedPassManager,
    Target,
    TranspilerError,
    generate_preset_pass_manager,
)
from qiskit.transpiler.passes import ElidePermutations, InverseCancellation, VF2PostLayout

from qiskit_tt_mappers.annealing.interrupts import stop_requested
from transpiler_passes.passes.exact import ExactBlocks
from transpiler_passes.passes.stages import native_stage, unroll_stage
from transpiler_passes.qiskit_io.couplers import is_uniform
from transpiler_passes.qiskit_io.native import check_fit
from transpiler_passes.qiskit_io.rounding import RoundingWatch
from transpiler_passes.verification.errors import VerificationError

_RELABELLING_CALLS = 1_000_000
"""Steps of the search for quieter qubits after routing: half a second. Level 3 allows thirty times
as many, and a long chain of qubits uses them all."""
_NO_WRAPPING_RULE = ("not in WrapAngleRegistry", "not in registry")
"""In Qiskit's ``KeyError`` for an angle that is out of bounds, if no rule can bring it back."""


@dataclass(frozen=True)
class Level3:
    """Qiskit's preset with our seed, as it is and with exact steps.

    Attributes:
        target: The device, without dead couplers.
        reported: The device as the user gave it. Its dead couplers change what one seed gives, so
            only on this is the result the one that the user's own ``transpile`` returns.
    """

    target: Target
    seed: int
    objective: str = "balanced"
    qubits_initially_zero: bool = False
    initial_layout: Any = None
    reported: Target | None = None

    def manager(self) -> StagedPassManager:
        """Qiskit's own preset.

        Where all couplers take the same gates, moving the routed circuit changes only its error. So
        unless that is the objective, the search for such a move is cut short.
        """
        manager = generate_preset_pass_manager(
            3,
            target=self.target,
            seed_transpiler=self.seed,
            qubits_initially_zero=self.qubits_initially_zero,
            initial_layout=self.initial_layout,
        )
        can_cut = self.objective != "error" and _has_equal_couplers(self.target)
        if can_cut and manager.routing is not None:
            for task in _tasks(manager.routing.to_flow_controller()):
                if isinstance(task, VF2PostLayout):
                    task.call_limit = _RELABELLING_CALLS
        return manager

    def exact_manager(self) -> StagedPassManager:
        """Level 3's layout and routing, between steps that round no angle."""
        manager = self.manager()
        unroll = unroll_stage(self.target).to_flow_controller()
        manager.init = PassManager([unroll, ElidePermutations(), InverseCancellation()])
        manager.translation = native_stage(self.target)
        manager.optimization = PassManager(ExactBlocks()) + native_stage(self.target)
        return manager

    def run(self, circuit: QuantumCircuit, watch: RoundingWatch) -> QuantumCircuit | None:
        """Level 3's circuit. None if Qiskit alone cannot fit the target, or after Ctrl-C."""
        if self.reported is not None and self.reported is not self.target:
            result = self._run(replace(self, target=self.reported).manager(), circuit, watch)
            if result is not None:
                return result
        return self._run(self.manager(), circuit, watch)

    def _run(
        self, manager: StagedPassManager, circuit: QuantumCircuit, watch: RoundingWatch
    ) -> QuantumCircuit | None:

        def after_pass(**progress: Any) -> None:
            _check_stop()
            watch(**progress)

        try:
            result = manager.run(circuit, callback=after_pass)
            check_fit(result, self.target)
        except (TranspilerError, VerificationError, _Stopped):
            return None
        except KeyError as error:
            if not any(words in str(error) for words in _NO_WRAPPING_RULE):
                raise
            return None
        return result

    def run_exact(self, circuit: QuantumCircuit) -> QuantumCircuit | None:
        """The exact manager's circuit. None if it has a gate that Qiskit cannot build, or after
        Ctrl-C."""
        try:
            return self.exact_manager().run(circuit, callback=_check_stop)
        except (TranspilerError, _Stopped):
            return None


class _Stopped(Exception):
    """Leaves Qiskit's pass manager between two passes."""


def _check_stop(**_: Any) -> None:
    if stop_requested():
        raise _Stopped


def _has_equal_couplers(target: Target) -> bool:
    coupling = target.build_coupling_map()
    return coupling is not None and coupling.is_symmetric and is_uniform(target)


def _tasks(task: Any) -> Iterator[Any]:
    """A task, and all those inside it."""
    yield task
    for inner in getattr(task, "tasks", ()):
        yield from _tasks(inner)

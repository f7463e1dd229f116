"""The ``PauliEvolution.steiner`` and ``PauliEvolution.frame`` plugins."""

from collections.abc import Sequence
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Operation
from qiskit.transpiler import CouplingMap, Target
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin


class SteinerPlugin(HighLevelSynthesisPlugin):
    """Steiner ladders for one gate, on the couplers among its qubits once those are known."""

    searches = False

    def run(
        self,
        high_level_object: Operation,
        coupling_map: CouplingMap | None = None,
        target: Target | None = None,
        qubits: Sequence[int] | None = None,
        **options: Any,
    ) -> QuantumCircuit | None:
        """The gate's circuit, or None for a gate that is left to Qiskit."""
        from qiskit_tt_mappers.annealing.driver import Settings
        from transpiler_passes.qiskit_io.formulas.single_gate import synthesize_gate

        has_couplers = target is not None and target.build_coupling_map() is not None
        device = target if has_couplers else coupling_map
        effort = options.get("effort", 1.0) if self.searches else 0
        chosen = {name: options[name] for name in ("n_jobs", "objective") if name in options}
        settings = Settings(options.get("seed", 0), effort, **chosen)
        return synthesize_gate(high_level_object, device, qubits, settings)


class FramePlugin(SteinerPlugin):
    """The frame search for one gate. Options: ``seed``, ``effort``, ``n_jobs``, ``objective``."""

    searches = True

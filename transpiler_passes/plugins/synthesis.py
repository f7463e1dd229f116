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
        from transpiler_passes.qiskit_io.single_gate import synthesize_gate

        has_couplers = target is not None and target.build_coupling_map() is not None
        device = target if has_couplers else coupling_map
        effort = options.get("effort", 1.0) if self.searches else 0
        seed, n_jobs = options.get("seed", 0), options.get("n_jobs")
        return synthesize_gate(high_level_object, device, qubits, seed, effort, n_jobs)


class FramePlugin(SteinerPlugin):
    """The frame search for one gate. Its options are ``seed``, ``effort`` and ``n_jobs``."""

    searches = True

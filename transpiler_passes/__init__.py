"""Compilers and transpiler passes for fermionic circuits and Pauli evolutions.

Names load on first use: Qiskit imports this package on every ``transpile`` call, whoever makes it.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from transpiler_passes.circuits import compile_circuit
    from transpiler_passes.compile import compile_ansatz, generate_pass_manager
    from transpiler_passes.evolve import compile_evolution
    from transpiler_passes.passes.bonsai_layout import BonsaiLayout
    from transpiler_passes.passes.frame_layout import FrameLayout
    from transpiler_passes.passes.frame_synthesis import FrameSynthesis
    from transpiler_passes.passes.steiner_synthesis import SteinerSynthesis
    from transpiler_passes.passes.treespilation import Treespilation
    from transpiler_passes.results import CompiledAnsatz, CompiledCircuit, CompiledEvolution
    from transpiler_passes.trotter import trotter_circuit
    from transpiler_passes.verification.errors import VerificationError

__all__ = [
    "BonsaiLayout",
    "CompiledAnsatz",
    "CompiledCircuit",
    "CompiledEvolution",
    "FrameLayout",
    "FrameSynthesis",
    "SteinerSynthesis",
    "Treespilation",
    "VerificationError",
    "compile_ansatz",
    "compile_circuit",
    "compile_evolution",
    "generate_pass_manager",
    "trotter_circuit",
]
_MODULES = {
    "BonsaiLayout": "passes.bonsai_layout",
    "CompiledAnsatz": "results",
    "CompiledCircuit": "results",
    "CompiledEvolution": "results",
    "FrameLayout": "passes.frame_layout",
    "FrameSynthesis": "passes.frame_synthesis",
    "SteinerSynthesis": "passes.steiner_synthesis",
    "Treespilation": "passes.treespilation",
    "VerificationError": "verification.errors",
    "compile_ansatz": "compile",
    "compile_circuit": "circuits",
    "compile_evolution": "evolve",
    "generate_pass_manager": "compile",
    "trotter_circuit": "trotter",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

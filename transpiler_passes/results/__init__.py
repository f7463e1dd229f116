"""What the compile functions return, with a module for each job of those results.

A subclass of ``CompiledAnsatz`` that sets its own ``_KIND`` is saved and loaded under that name.
Import it here, so that ``CompiledAnsatz.load`` knows it.
"""

from transpiler_passes.results.ansatz import CompiledAnsatz
from transpiler_passes.results.circuit import CompiledCircuit
from transpiler_passes.results.evolution import CompiledEvolution

__all__ = ["CompiledAnsatz", "CompiledCircuit", "CompiledEvolution"]

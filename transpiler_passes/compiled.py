"""The module that pickles of release 0.2 name. The class is in ``results``."""

from transpiler_passes.results.ansatz import METHODS, CompiledAnsatz

__all__ = ["METHODS", "CompiledAnsatz"]

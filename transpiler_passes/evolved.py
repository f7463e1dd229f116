"""The module that pickles of release 0.2 name. The class is in ``results``."""

from transpiler_passes.results.evolution import CompiledEvolution

__all__ = ["CompiledEvolution"]

"""Compiling kernels with less work for LLVM, which halves the wait and costs them no speed.

Numba optimises each function three times and writes its machine code, although a calling kernel
then links in its source and does all that again. Here a part is only linked, and a kernel that
allocates nothing is optimised once, without unrolling its loops.

This rests on private names of Numba, so with other versions each function is compiled as usual.
"""

from types import SimpleNamespace
from typing import Any

import numba
from llvmlite import binding
from numba.core import codegen, compiler

_TESTED_VERSIONS = ((0, 61), (0, 68))
"""The first and the last. A mismatch inside LLVM ends the process, so no other is tried."""
IS_SUPPORTED = _TESTED_VERSIONS[0] <= numba.version_info.short <= _TESTED_VERSIONS[1]
_SPEED_LEVEL = 2
"""LLVM's own scale, from 0 to 3."""

_Library: Any = getattr(codegen, "JITCodeLibrary", object)
_Compiler: Any = getattr(compiler, "Compiler", object)


class _LeanLibrary(_Library):
    """LLVM code that has no reference counts to prune, and so needs one round of optimisation."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        options = binding.create_pipeline_tuning_options(speed_level=_SPEED_LEVEL)
        options.loop_unrolling = False
        options.loop_vectorization = True
        builder = binding.create_pass_builder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)


class _PartLibrary(_LeanLibrary):
    """LLVM code that is only ever linked into other code."""

    def _optimize_final_module(self) -> None:
        """The kernel that links it in does that."""

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        """There is no machine code to point to."""
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        """Once it is finished, there is no machine code to take a Python environment either."""
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen


class _LeanCompiler(_Compiler):
    library = _LeanLibrary

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.state.library = self.library(self.state.targetctx.codegen(), "kernel")
        self.state.library.enable_object_caching()


class _PartCompiler(_LeanCompiler):
    library = _PartLibrary


def lean_options() -> dict[str, Any]:
    """The options of ``njit`` for a function that allocates nothing."""
    return {"pipeline_class": _LeanCompiler} if IS_SUPPORTED else {}


def part_options() -> dict[str, Any]:
    """The same for one that Python never calls."""
    options = {**lean_options(), "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    if IS_SUPPORTED:
        options["pipeline_class"] = _PartCompiler
    return options

"""Compiling a part of a kernel, without making machine code for it alone.

Numba optimises every function and writes its machine code, although the calling kernel then links
in its source and does both again. That is a third of the wait for the frame search's kernel.

This rests on private names of Numba, so with other versions each part is compiled as usual.
"""

from types import SimpleNamespace
from typing import Any

import numba
from numba.core import codegen, compiler

_TESTED_VERSIONS = ((0, 61), (0, 68))
"""The first and the last. A mismatch inside LLVM ends the process, so no other is tried."""
IS_SUPPORTED = _TESTED_VERSIONS[0] <= numba.version_info.short <= _TESTED_VERSIONS[1]

_Library: Any = getattr(codegen, "JITCodeLibrary", object)
_Compiler: Any = getattr(compiler, "Compiler", object)


class _PartLibrary(_Library):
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


class _PartCompiler(_Compiler):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.state.library = _PartLibrary(self.state.targetctx.codegen(), "part")


def part_options() -> dict[str, Any]:
    """The options of ``njit`` for a function that Python never calls."""
    options: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    if IS_SUPPORTED:
        options["pipeline_class"] = _PartCompiler
    return options

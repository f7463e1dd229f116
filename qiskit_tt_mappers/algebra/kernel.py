"""The decorator of every compiled function."""

import sys
from collections.abc import Callable
from typing import Any

import numba
from numba.core import event

Kernel = Callable[..., Any]


def _compiled(function: Kernel, **options: Any) -> Kernel:
    try:
        return numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function)
    except RuntimeError:  # Neither the install nor the user's cache folder is writable.
        return numba.njit(nogil=True, error_model="numpy", **options)(function)


def kernel(function: Kernel) -> Kernel:
    """Compiles on first use, releases the GIL, and caches on disk wherever that is possible."""
    return _compiled(function)


def inner(function: Kernel) -> Kernel:
    """A kernel that makes no array, and so skips the reference counts that dominate short calls."""
    return _compiled(function, _nrt=False)


class _Notice(event.Listener):
    """Explains the pause, once, when a kernel is not in the cache."""

    given = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if not self.given and module.startswith(("qiskit_tt_mappers", "transpiler_passes")):
            self.given = True
            print("qiskit-tt-mappers: compiling kernels; later runs reuse them.", file=sys.stderr)

    def on_end(self, ended: Any) -> None:
        """Nothing is left to say."""


event.register("numba:compile", _Notice())

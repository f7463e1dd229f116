"""The decorator of every compiled function."""

import gc
import pickle
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, event
from numba.extending import register_jitable

from qiskit_tt_mappers.algebra.linking import lean_options, part_options
from qiskit_tt_mappers.algebra.sources import PROJECT, fingerprint

Kernel = Callable[..., Any]

_DAMAGE = (EOFError, pickle.UnpicklingError, ValueError, TypeError, IndexError, OSError)
"""What reading an empty, cut-off or overwritten cache file raises."""


class _Cache(caching.FunctionCache):
    """Numba's cache, in files that are named after all the source that went into them.

    Numba watches a kernel's own file only, though callees and constants of other files are
    compiled into it. Processes of two releases that run side by side share no file here.
    """

    def __init__(self, function: Kernel) -> None:
        super().__init__(function)
        # Taken at import, since the files may be replaced before the kernel is first called.
        stamp = fingerprint(function.__module__)
        self._stem = f"{self._impl.filename_base}.{stamp}"
        self._cache_file = caching.IndexDataCacheFile(self.cache_path, self._stem, stamp)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """The cached kernel, or None. Damaged files are removed, so that it is compiled again."""
        try:
            return super().load_overload(sig, target_context)
        except _DAMAGE:
            for path in self._files():
                with suppress(OSError):
                    path.unlink()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        """Saves a kernel in place of its older versions. A full disk only costs time."""
        # Saving reads the index first, which may be damaged and impossible to remove.
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            super().save_overload(sig, data)
            for path in self._files():
                if not path.name.startswith(self._stem):
                    path.unlink()

    def _files(self) -> list[Path]:
        """This kernel's index and data files, of every version of its source."""
        return list(Path(self.cache_path).glob(f"{self._impl.filename_base}.*nb[ci]"))


def _compiled(function: Kernel, **options: Any) -> Kernel:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher: Any = numba.njit(**options)(function)
    if not function.__module__.startswith(PROJECT):
        return dispatcher
    try:
        dispatcher._cache = _Cache(function)
    except (RuntimeError, OSError):
        pass  # With no folder to write to, or no source to read, each process compiles for itself.
    except (AttributeError, TypeError):
        # _Cache rests on private names of Numba. Its public cache would serve stale kernels.
        warnings.warn(
            f"Numba {numba.__version__} has changed its cache, so each run compiles its kernels.",
            stacklevel=1,
        )
    return dispatcher


def _without_reference_counts() -> dict[str, bool]:
    """Numba's private option for that, or none if it is gone, which only costs speed."""
    options = getattr(sys.modules.get("numba.core.cpu"), "CPUTargetOptions", None)
    return {"_nrt": False} if hasattr(options, "_nrt") else {}


def kernel(function: Kernel) -> Kernel:
    """Compiles on first use, releases the GIL, and caches on disk wherever that is possible.

    The cache is dropped when the function's module changes, or any that its imports reach.

    Args:
        function: A function that Numba can compile.

    Returns:
        The compiled function. Its ``py_func`` is the original.
    """
    return _compiled(function)


def inner(function: Kernel) -> Kernel:
    """A kernel that makes no array, and so skips the reference counts that dominate short calls.

    Args:
        function: A function that Numba can compile, and that allocates nothing.

    Returns:
        The compiled function.
    """
    return _compiled(function, **lean_options(), **_without_reference_counts())


def helper(function: Kernel) -> Kernel:
    """A part of an ``inner`` kernel, which only kernels call.

    It gets no wrapper for Python and no cache file of its own. For a function that takes many
    arrays, the wrapper is most of the time to compile.

    Args:
        function: A function that Numba can compile, and that allocates nothing.

    Returns:
        The same function, which kernels can now call.
    """
    return _part(function, forceinline=True)


def subroutine(function: Kernel) -> Kernel:
    """A ``helper`` that is long or has several callers, and so is called rather than copied in.

    Args:
        function: A function that Numba can compile, and that allocates nothing.

    Returns:
        The same function, which kernels can now call.
    """
    return _part(function, forceinline=False)


def _part(function: Kernel, *, forceinline: bool) -> Kernel:
    options = {"error_model": "numpy", "forceinline": forceinline, **part_options()}
    return register_jitable(**options, **_without_reference_counts())(function)


class _Notice(event.Listener):
    """Explains the pause, once, when a kernel is not in the cache."""

    given = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if not self.given and module.startswith(PROJECT):
            self.given = True
            print("qiskit-tt-mappers: compiling kernels; later runs reuse them.", file=sys.stderr)

    def on_end(self, ended: Any) -> None:
        """Nothing is left to say."""


class _CollectorPause(event.Listener):
    """Rests the garbage collector while a kernel compiles, which saves 5% of the wait.

    Numba compiles one function at a time, with those that it calls nested inside.
    """

    paused_for: Any = None

    def on_start(self, started: Any) -> None:
        dispatcher = started.data["dispatcher"]
        if gc.isenabled() and (dispatcher.py_func.__module__ or "").startswith(PROJECT):
            self.paused_for = dispatcher
            gc.disable()

    def on_end(self, ended: Any) -> None:
        """Numba sends this after an error too."""
        if ended.data["dispatcher"] is self.paused_for:
            self.paused_for = None
            gc.enable()


event.register("numba:compile", _Notice())
event.register("numba:compile", _CollectorPause())

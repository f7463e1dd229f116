"""Ctrl-C as a request: searches stop at their next check, and the best result is finished."""

import signal
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

_open, _requested = threading.Event(), threading.Event()


def stop_requested() -> bool:
    """Whether Ctrl-C was pressed inside ``keep_best_on_interrupt``."""
    return _requested.is_set()


def request_stop() -> bool:
    """Asks every search to stop. False if no ``keep_best_on_interrupt`` is there to finish."""
    if _open.is_set():
        _requested.set()
    return _open.is_set()


@contextmanager
def keep_best_on_interrupt() -> Iterator[None]:
    """Inside, the first Ctrl-C only sets ``stop_requested``, and a second one raises as usual.

    The outermost block warns at its end. A handler that the program set itself is left alone.
    """
    if _open.is_set() or threading.current_thread() is not threading.main_thread():
        yield
        return

    def handle(*_: object) -> None:
        if stop_requested():
            raise KeyboardInterrupt
        request_stop()

    is_default = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    _open.set()
    try:
        if is_default:
            signal.signal(signal.SIGINT, handle)
        yield
        if stop_requested():
            warnings.warn("interrupted: this is the best result so far.", stacklevel=3)
    finally:
        if is_default:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        _open.clear()
        _requested.clear()

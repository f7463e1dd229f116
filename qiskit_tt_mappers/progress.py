"""The one way to show that a long step is at work.

On a terminal and in a notebook a step has a bar. When output is piped, the library is silent, and
the command prints a line every few seconds from inside ``heartbeat``.
"""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm.auto import tqdm

_BAR_DELAY = 0.5
"""Seconds before a bar appears unasked. Less makes quick steps flicker."""
_TICK = 0.5
"""Seconds between two looks at the open steps, and so between two redrawings of a bar."""
_FIRST_LINE = 2.0
"""Seconds before a step's first line. Less fills a log with steps that nobody waited for."""
_LATER_LINES = 5.0
"""Seconds between its later lines."""

_open_steps: list["Progress"] = []


class Progress:
    """A context manager round a step that may take seconds.

    Args:
        label: What the step does, such as ``"Comparing with Qiskit"``.
        total: The number of its parts, if that is known.
        shown: ``True`` always shows a bar, and ``False`` shows nothing. ``None`` shows a bar on a
            terminal or in a notebook.
    """

    def __init__(self, label: str, *, total: int | None = None, shown: bool | None = None) -> None:
        self._label = label
        self._total = total
        self._shown = shown
        self._done = 0
        self._note = ""
        self._bar: tqdm | None = None

    def __enter__(self) -> "Progress":
        self._started = time.monotonic()
        self._next_line = self._started + _FIRST_LINE
        if self._shown or (self._shown is None and _is_interactive()):
            self._bar = tqdm(
                total=self._total,
                desc=self._label,
                leave=False,
                delay=0 if self._shown else _BAR_DELAY,
                miniters=0,
                bar_format=None if self._total else "{desc}: {elapsed}{postfix}",
            )
        if self._shown is not False:
            _open_steps.append(self)
        return self

    def __exit__(self, *_: object) -> None:
        if self._shown is not False:
            _open_steps.remove(self)
        if self._bar is not None:
            self._bar.close()

    def advance(self, parts: int = 1, *, note: str | None = None) -> None:
        """Counts finished parts.

        Args:
            parts: How many more are done. With 0, only the note changes.
            note: A few words on the state of the step, such as the best result so far.
        """
        self._done += parts
        if note is not None:
            self._note = note
        if self._bar is not None:
            self._bar.set_postfix_str(self._note, refresh=False)
            self._bar.update(parts)

    def _show_life(self) -> None:
        """Redraws the bar, or prints a line if one is due."""
        if self._bar is not None:
            self._bar.update(0)
            return
        now = time.monotonic()
        if now < self._next_line:
            return
        self._next_line = now + _LATER_LINES
        facts = [f"{now - self._started:.0f} s"]
        if self._total:
            facts.append(f"{self._done:,} of {self._total:,}")
        if self._note:
            facts.append(self._note)
        print(f"{self._label}: {', '.join(facts)}", file=sys.stderr, flush=True)


@contextmanager
def heartbeat() -> Iterator[None]:
    """Inside, open steps show every few seconds that they live, also when output is piped."""
    finished = threading.Event()

    def beat() -> None:
        while not finished.wait(_TICK):
            steps = list(_open_steps)
            # The innermost step speaks, unless it is too young to have been waited for.
            waited_for = [s for s in steps if time.monotonic() - s._started >= _FIRST_LINE]
            for step in (waited_for or steps)[-1:]:
                step._show_life()

    thread = threading.Thread(target=beat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()


def _is_interactive() -> bool:
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())

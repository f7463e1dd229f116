"""Showing the progress of work whose parts differ in size, and saying how long it takes."""

from qiskit_tt_mappers.progress import Progress


class WaitReport(Progress):
    """A ``Progress`` from 0 to 100, for work that is counted in any unit.

    Args:
        label: What is being done.
        total: The amount of work.
        shown: As for ``Progress``.
    """

    def __init__(self, label: str, total: float, shown: bool | None) -> None:
        super().__init__(label, total=100, shown=shown)
        self._work = total or 1.0
        self._work_done = 0.0
        self._percent = 0

    def __enter__(self) -> "WaitReport":
        super().__enter__()
        return self

    def count(self, amount: float) -> None:
        """Counts work that was done."""
        self._work_done += amount
        percent = min(100, int(100 * self._work_done / self._work))
        self.advance(percent - self._percent)
        self._percent = percent


def in_words(seconds: float) -> str:
    """A time in the unit that suits it.

    Examples:
        >>> in_words(90.2), in_words(270), in_words(9000)
        ('90 s', '4.5 min', '2.5 h')
    """
    if seconds < 120:
        return f"{seconds:.0f} s"
    if seconds < 7200:
        return f"{seconds / 60:.1f} min"
    if seconds < 1e7:
        return f"{seconds / 3600:,.1f} h"
    return "months or more"

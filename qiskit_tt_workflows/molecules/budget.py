"""Finding the last trial of a path whose circuit fits a budget, with few compilations.

Which trial is compiled next depends only on whether the earlier ones fitted. So two budgets make
the same tests up to one that only the larger passes, and then the larger ends further along the
path. That holds although a longer trial may well compile to fewer gates.
"""

from collections.abc import Callable
from functools import cache

from qiskit_tt_mappers.annealing.interrupts import stop_requested
from transpiler_passes import CompiledAnsatz

QUICK = 0.03
"""The share of the effort that a first compilation takes."""
_HOPELESS = 1.45
"""A trial is given up if its quick circuit is this many times the budget. A full search seldom
saves that much, and a larger factor spends more of them in vain."""
_STRIDE = 4
"""Trials are first tested this far apart. A longer stride grows more of the path in vain."""


def last_that_fits(
    exists: Callable[[int], bool],
    compile_trial: Callable[[int, float], CompiledAnsatz],
    max_gates: int,
) -> tuple[int, CompiledAnsatz]:
    """The index of a trial that fits while the next does not, and its circuit.

    Args:
        exists: Whether the path has a trial of this index. Trial 0 exists, and has no gates.
        compile_trial: Compiles a trial with a share of the effort.
        max_gates: The budget.
    """
    compiled = cache(compile_trial)

    def fits(index: int) -> bool:
        if stop_requested() or not exists(index):
            return False
        quick = compiled(index, QUICK).two_qubit_gates
        if quick <= max_gates or quick > _HOPELESS * max_gates + 3:
            return quick <= max_gates
        return compiled(index, 1.0).two_qubit_gates <= max_gates

    low = 0
    while fits(high := low + _STRIDE):
        low = high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if fits(middle) else (low, middle)
    return low, min(compiled(low, 1.0), compiled(low, QUICK), key=lambda c: c.two_qubit_gates)

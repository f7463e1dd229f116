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
_FULL = 1.0
_HOPELESS_FACTOR = 1.45
"""A trial is given up if its quick circuit is this many times the budget. A full search seldom
saves that much, and a larger factor spends more of them in vain."""
_HOPELESS_MARGIN = 3
"""Further gates that a quick circuit may have, so that a tiny budget gets full searches too."""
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
        quick_gates = compiled(index, QUICK).two_qubit_gates
        if quick_gates <= max_gates:
            return True
        if quick_gates > _HOPELESS_FACTOR * max_gates + _HOPELESS_MARGIN:
            return False
        return compiled(index, _FULL).two_qubit_gates <= max_gates

    fitting = 0
    while fits(fitting + _STRIDE):
        fitting += _STRIDE
    too_large = fitting + _STRIDE
    while too_large - fitting > 1:
        middle = (fitting + too_large) // 2
        if fits(middle):
            fitting = middle
        else:
            too_large = middle
    # For another objective than the gates, more effort may give more of them.
    circuits = [compiled(fitting, _FULL), compiled(fitting, QUICK)]
    return fitting, min(circuits, key=lambda circuit: circuit.two_qubit_gates)

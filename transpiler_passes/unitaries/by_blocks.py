"""Which ways of compiling by blocks suit a request. A *block* is some strings on a few qubits."""

from collections.abc import Callable
from statistics import median

from qiskit_tt_mappers.algebra.strings import support_of
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes.frame_search.unitary import BLOCK_QUBITS
from transpiler_passes.routing.program import BlockRouter
from transpiler_passes.steps.program import Program, Request

Method = Callable[[Settings, float], list[Program]]
"""Runs one stage with its settings and seconds, and returns the new programs, if any."""

_MAX_GATHERED = 4
"""Strings on more qubits stay where they are: gathering them costs more than a ladder's detours."""
_SMALL = 16
"""Up to this many qubits frames beat blocks, unless the strings are few or all on pairs."""
_WIDE = 32
"""Beyond this many, blocks are tried even if most strings are long."""
_FEW_LONG = 8
"""More long strings than this are also searched in *patches*: wide blocks that stay in place."""
_PATCH_RATIOS = (1.5, 2.5)
"""How much wider than a typical long string a patch is. Wider ones share more, and are slower."""


def block_methods(request: Request, graph: DeviceGraph) -> list[Method]:
    """The methods that may beat one frame search across all the strings."""
    if not graph.joins(support_of(request.strings)):
        return []
    weights = [string.support.bit_count() for string in request.strings]
    short = [weight for weight in weights if 1 < weight <= _MAX_GATHERED]
    long = [weight for weight in weights if weight > _MAX_GATHERED]
    qubits = support_of(request.strings).bit_count()
    if qubits <= _SMALL:
        is_suited = max(weights) == 2 or len(short) + len(long) <= 2 * qubits
    else:
        is_suited = qubits > _WIDE or len(short) >= len(long)

    methods: list[Method] = []
    if is_suited:
        router = BlockRouter(request, graph, max(short, default=2))
        methods.append(router.routed)
        swaps_may_stay = request.free_start and request.free_end
        if not graph.is_complete and not swaps_may_stay:
            methods.append(router.in_place)
    if qubits > _SMALL and len(long) > _FEW_LONG:
        for width in {min(BLOCK_QUBITS, int(ratio * median(long))) for ratio in _PATCH_RATIOS}:
            if width < 2 * qubits / 3:  # A wider patch is hardly less than the whole.
                methods.append(BlockRouter(request, graph, width).in_place)
    return methods

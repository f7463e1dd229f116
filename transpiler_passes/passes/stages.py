"""The stages that put our passes into a preset pass manager, and the managers made of them."""

from collections.abc import Iterator
from typing import Any

from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.passmanager import ConditionalController
from qiskit.transpiler import PassManager, StagedPassManager, Target, generate_preset_pass_manager
from qiskit.transpiler.passes import (
    BasisTranslator,
    CheckMap,
    ElidePermutations,
    HighLevelSynthesis,
    InverseCancellation,
    Optimize1qGatesDecomposition,
    SabreSwap,
    SetLayout,
    UnitarySynthesis,
    VF2PostLayout,
)
from qiskit.transpiler.preset_passmanagers import common

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.targets import Device
from transpiler_passes.passes.bonsai_layout import BonsaiLayout
from transpiler_passes.passes.exact import ExactBlocks, ExactUnitaries
from transpiler_passes.passes.fit_couplers import FitCouplers
from transpiler_passes.passes.frame_layout import FrameLayout
from transpiler_passes.passes.frame_synthesis import FrameSynthesis
from transpiler_passes.passes.shield import JordanWignerFallback, Shield, Unshield
from transpiler_passes.passes.steiner_synthesis import SteinerSynthesis
from transpiler_passes.passes.treespilation import Treespilation
from transpiler_passes.qiskit_io.couplers import is_uniform

_RELABELLING_CALLS = 1_000_000
"""Steps of the search for quieter qubits after routing: half a second. Level 3 allows thirty times
as many, and a long chain of qubits uses them all."""


def unroll_stage(target: Target | None, **options: Any) -> PassManager:
    """Unrolls gates on three or more qubits, for any input state.

    Options go to ``generate_unroll_3q``.
    """
    unroll = common.generate_unroll_3q(target, qubits_initially_zero=False, **options)
    return PassManager([ExactUnitaries(), unroll.to_flow_controller(), ExactUnitaries()])


def init_stage(target: Target | None, **options: Any) -> PassManager:
    """The same for every gate but ours."""
    return PassManager([Shield(), unroll_stage(target, **options).to_flow_controller(), Unshield()])


def qiskit_level_3(target: Target, seed: int, objective: str = "balanced") -> StagedPassManager:
    """Qiskit's own preset, for any input state.

    Where all couplers take the same gates, moving the routed circuit changes only its error. So
    unless that is the objective, the search for such a move is cut short.
    """
    manager = generate_preset_pass_manager(
        3, target=target, seed_transpiler=seed, qubits_initially_zero=False
    )
    if objective != "error" and manager.routing is not None and _has_equal_couplers(target):
        for task in _tasks(manager.routing.to_flow_controller()):
            if isinstance(task, VF2PostLayout):
                task.call_limit = _RELABELLING_CALLS
    return manager


def _has_equal_couplers(target: Target) -> bool:
    coupling = target.build_coupling_map()
    return coupling is not None and coupling.is_symmetric and is_uniform(target)


def _tasks(task: Any) -> Iterator[Any]:
    """A task, and all those inside it."""
    yield task
    for inner in getattr(task, "tasks", ()):
        yield from _tasks(inner)


def exact_level_3(target: Target, seed: int, objective: str = "balanced") -> StagedPassManager:
    """Level 3's layout and routing, between steps that round no angle."""
    manager = qiskit_level_3(target, seed, objective)
    unroll = unroll_stage(target).to_flow_controller()
    manager.init = PassManager([unroll, ElidePermutations(), InverseCancellation()])
    manager.translation = native_stage(target)
    manager.optimization = PassManager(ExactBlocks()) + native_stage(target)
    return manager


def _elementary(target: Target) -> HighLevelSynthesis:
    """Leaves only the target's instructions and gates that Qiskit has a rule for."""
    return HighLevelSynthesis(
        target=target,
        equivalence_library=SessionEquivalenceLibrary,
        use_qubit_indices=True,
        qubits_initially_zero=False,
    )


def native_stage(target: Target) -> PassManager:
    """From a routed circuit to the target's gates, exactly: Qiskit's level 1 between our fits."""
    preset = generate_preset_pass_manager(1, target=target, qubits_initially_zero=False)
    stage = PassManager([_elementary(target), ExactUnitaries(), FitCouplers(target)])
    if is_uniform(target):
        return stage + preset.translation + preset.optimization
    stage.append(
        [
            UnitarySynthesis(target=target),
            BasisTranslator(SessionEquivalenceLibrary, None, target),
            Optimize1qGatesDecomposition(target=target),
            FitCouplers(target),
        ]
    )
    return stage


def layout_stage(
    method: str, device: Device, settings: Settings, initial_layout: Any = None
) -> PassManager:
    """Maps and places the circuit, routes its other gates, and synthesises its evolutions."""
    graph = DeviceGraph.of(device)
    coupling = graph.coupling_map()
    options = {name: getattr(settings, name) for name in ("seed", "effort", "n_jobs", "objective")}
    stage = PassManager()
    if initial_layout is not None:
        stage = PassManager(SetLayout(initial_layout)) + common.generate_embed_passmanager(coupling)
    elif method == "bonsai":
        stage.append(BonsaiLayout(graph))
    else:
        stage.append((FrameLayout if method == "frame" else Treespilation)(graph, **options))
    routing = ConditionalController(
        SabreSwap(coupling, "decay", settings.seed % (1 << 63), trials=8),
        condition=lambda found: not found["qiskit_tt_routed"],
    )
    stage.append(
        [
            JordanWignerFallback(),
            Shield(),
            CheckMap(coupling, "qiskit_tt_routed"),
            routing,
            Unshield(),
        ]
    )
    if method == "frame":
        stage.append(FrameSynthesis(graph, relayout=initial_layout is None, **options))
    else:
        stage.append(SteinerSynthesis(graph, objective=settings.objective))
    return stage

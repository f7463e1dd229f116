"""The stages that put our passes into a pass manager."""

from typing import Any

from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.passmanager import ConditionalController
from qiskit.transpiler import PassManager, Target, generate_preset_pass_manager
from qiskit.transpiler.passes import (
    BasisTranslator,
    CheckMap,
    HighLevelSynthesis,
    Optimize1qGatesDecomposition,
    SabreSwap,
    SetLayout,
    UnitarySynthesis,
)
from qiskit.transpiler.preset_passmanagers import common

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.targets import Device
from transpiler_passes.passes.bonsai_layout import BonsaiLayout
from transpiler_passes.passes.exact import ExactUnitaries
from transpiler_passes.passes.find_rotations import FindRotations
from transpiler_passes.passes.fit_couplers import FitCouplers
from transpiler_passes.passes.frame_layout import FrameLayout
from transpiler_passes.passes.frame_synthesis import FrameSynthesis
from transpiler_passes.passes.shield import JordanWignerFallback, Shield, Unshield
from transpiler_passes.passes.steiner_synthesis import SteinerSynthesis
from transpiler_passes.passes.treespilation import Treespilation
from transpiler_passes.qiskit_io.couplers import is_uniform


def unroll_stage(target: Target | None, **options: Any) -> PassManager:
    """Unrolls gates on three or more qubits, for any input state.

    Options go to ``generate_unroll_3q``.
    """
    unroll = common.generate_unroll_3q(target, qubits_initially_zero=False, **options)
    return PassManager([ExactUnitaries(), unroll.to_flow_controller(), ExactUnitaries()])


def init_stage(target: Target | None, **options: Any) -> PassManager:
    """Finds the circuit's rotations, and unrolls every other gate."""
    unroll = unroll_stage(target, **options).to_flow_controller()
    closed = closed_names(target, options.get("hls_config"))
    return PassManager([FindRotations(closed), Shield(), unroll, Unshield()])


def closed_names(target: Target | None, hls_config: Any = None) -> set[str]:
    """The gates that are not opened, since the device has them or the user synthesises them."""
    native = () if target is None else target.operation_names
    return {*native, *(() if hls_config is None else hls_config.methods)}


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
    stage = PassManager(FindRotations(closed_names(device if isinstance(device, Target) else None)))
    if initial_layout is not None:
        stage.append(SetLayout(initial_layout))
        stage += common.generate_embed_passmanager(coupling)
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

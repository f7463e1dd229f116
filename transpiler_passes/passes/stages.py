"""The init and layout stages that put our passes into a preset pass manager."""

from typing import Any

from qiskit.passmanager import ConditionalController
from qiskit.transpiler import PassManager, Target
from qiskit.transpiler.passes import CheckMap, SabreSwap, SetLayout
from qiskit.transpiler.preset_passmanagers import common

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.targets import Device
from transpiler_passes.passes.bonsai_layout import BonsaiLayout
from transpiler_passes.passes.frame_layout import FrameLayout
from transpiler_passes.passes.frame_synthesis import FrameSynthesis
from transpiler_passes.passes.shield import JordanWignerFallback, Shield, Unshield
from transpiler_passes.passes.steiner_synthesis import SteinerSynthesis
from transpiler_passes.passes.treespilation import Treespilation


def init_stage(target: Target | None, **options: Any) -> PassManager:
    """Unrolls every gate on three or more qubits but ours. Options go to ``generate_unroll_3q``."""
    # Behind a barrier, a qubit would pass for a clean ancilla.
    unroll = common.generate_unroll_3q(target, qubits_initially_zero=False, **options)
    return PassManager([Shield(), unroll.to_flow_controller(), Unshield()])


def layout_stage(
    method: str, device: Device, settings: Settings, initial_layout: Any = None
) -> PassManager:
    """Maps and places the circuit, routes its other gates, and synthesises its evolutions."""
    graph = DeviceGraph.of(device)
    coupling = graph.coupling_map()
    options = {"seed": settings.seed, "effort": settings.effort, "n_jobs": settings.n_jobs}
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
        stage.append(SteinerSynthesis(graph))
    return stage

"""The ``init`` and ``layout`` plugins, such as bonsai, treespilation and frame."""

import logging
from typing import Any

from qiskit.transpiler import PassManager, PassManagerConfig
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin

_NAMES = (
    "bonsai",
    "treespilation",
    "frame",
    "frame_gates",
    "frame_depth",
    "frame_error",
    "frame_state",
)
_EFFORTS = (0.02, 0.1, 0.4, 1.0)
"""The effort at each optimisation level."""
_DEFAULT_LEVEL = 2


class InitPlugin(PassManagerStagePlugin):
    """Keeps Qiskit from unrolling the rotations before one of our layout plugins sees them."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager | None:
        """Our stage. If another layout method follows, it unrolls our gates too."""
        from transpiler_passes.passes.exact import PinSmallAngles
        from transpiler_passes.passes.stages import init_stage, unroll_stage

        config = pass_manager_config
        if _compiles_whole(config):
            return PassManager()  # The layout stage needs the circuit as it was given.
        if config.layout_method in _NAMES:
            return init_stage(config.target, **_unroll_options(config))
        stage = unroll_stage(config.target, **_unroll_options(config))
        if _rounds_angles(optimization_level):
            stage.append(PinSmallAngles())
        return stage


class _LayoutPlugin(PassManagerStagePlugin):
    method: str
    objective = "balanced"
    qubits_initially_zero = False

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        """Layout, routing and synthesis, with more effort at a higher level."""
        from qiskit_tt_mappers.annealing.driver import Settings
        from transpiler_passes.passes.exact import PinSmallAngles
        from transpiler_passes.passes.fewest_gates import FewestGates
        from transpiler_passes.passes.fit_couplers import FitCouplers
        from transpiler_passes.passes.shield import JordanWignerFallback
        from transpiler_passes.passes.stages import layout_stage

        config = pass_manager_config
        level = _DEFAULT_LEVEL if optimization_level is None else optimization_level
        settings = Settings(config.seed_transpiler, _EFFORTS[level], objective=self.objective)
        device = config.target if _has_couplers(config) else config.coupling_map
        if _compiles_whole(config):
            whole = FewestGates(
                config.target,
                settings,
                method=self.method,
                qubits_initially_zero=self.qubits_initially_zero,
                initial_layout=config.initial_layout,
                unroll_options=_unroll_options(config),
                log_level=logging.WARNING,
            )
            stage = PassManager(whole)
        elif device is None:
            stage = PassManager(JordanWignerFallback())
        else:
            stage = layout_stage(self.method, device, settings, config.initial_layout)
        if _rounds_angles(optimization_level):
            stage.append(PinSmallAngles())
        if _has_couplers(config):
            stage.append(FitCouplers(config.target))
        return stage


def _has_couplers(config: PassManagerConfig) -> bool:
    return config.target is not None and config.target.build_coupling_map() is not None


def _compiles_whole(config: PassManagerConfig) -> bool:
    """Whether both stages are ours, and the target has gates in which to compare with level 3."""
    from transpiler_passes.qiskit_io.couplers import two_qubit_names

    are_ours = config.init_method in _NAMES and config.layout_method in _NAMES
    return are_ours and _has_couplers(config) and bool(two_qubit_names(config.target))


def _unroll_options(config: PassManagerConfig) -> dict[str, Any]:
    return {
        "basis_gates": config.basis_gates,
        "approximation_degree": config.approximation_degree,
        "unitary_synthesis_method": config.unitary_synthesis_method,
        "unitary_synthesis_plugin_config": config.unitary_synthesis_plugin_config,
        "hls_config": config.hls_config,
    }


def _rounds_angles(optimization_level: int | None) -> bool:
    """Whether Qiskit's optimisation stage, which follows ours, drops small rotations."""
    return optimization_level is None or optimization_level >= 2


class BonsaiPlugin(_LayoutPlugin):
    """``BonsaiLayout`` and ``SteinerSynthesis``."""

    method = "bonsai"


class TreespilationPlugin(_LayoutPlugin):
    """``Treespilation`` and ``SteinerSynthesis``."""

    method = "treespilation"


class FrameLayoutPlugin(_LayoutPlugin):
    """``FrameLayout`` and ``FrameSynthesis``."""

    method = "frame"


class FrameGatesPlugin(FrameLayoutPlugin):
    """The same for the fewest gates."""

    objective = "gates"


class FrameDepthPlugin(FrameLayoutPlugin):
    """The same for the least depth."""

    objective = "depth"


class FrameErrorPlugin(FrameLayoutPlugin):
    """The same for the least expected error."""

    objective = "error"


class FrameStatePlugin(FrameLayoutPlugin):
    """The same for the state from |0…0⟩ only, as with ``qubits_initially_zero=True``."""

    qubits_initially_zero = True

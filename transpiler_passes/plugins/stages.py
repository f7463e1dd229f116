"""The ``init`` and ``layout`` plugins named bonsai, treespilation and frame."""

from qiskit.transpiler import PassManager, PassManagerConfig
from qiskit.transpiler.preset_passmanagers.plugin import (
    PassManagerStagePlugin,
)

_LAYOUT_METHODS = ("bonsai", "treespilation", "frame", "frame_gates", "frame_depth", "frame_error")
_EFFORTS = (0.02, 0.1, 0.4, 1.0)
"""The effort at each optimisation level."""


class InitPlugin(PassManagerStagePlugin):
    """Keeps fermionic and evolution gates whole for one of our layout plugins."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager | None:
        """Our stage. If another layout method follows, it unrolls our gates too."""
        from transpiler_passes.passes.exact import PinSmallAngles
        from transpiler_passes.passes.stages import init_stage, unroll_stage

        config = pass_manager_config
        is_ours = config.layout_method in _LAYOUT_METHODS
        stage = (init_stage if is_ours else unroll_stage)(
            config.target,
            basis_gates=config.basis_gates,
            approximation_degree=config.approximation_degree,
            unitary_synthesis_method=config.unitary_synthesis_method,
            unitary_synthesis_plugin_config=config.unitary_synthesis_plugin_config,
            hls_config=config.hls_config,
        )
        if not is_ours and _rounds_angles(optimization_level):
            stage.append(PinSmallAngles())
        return stage


class _LayoutPlugin(PassManagerStagePlugin):
    method: str
    objective = "balanced"

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        """Layout, routing and synthesis, with more effort at a higher level."""
        from qiskit_tt_mappers.annealing.driver import Settings
        from transpiler_passes.passes.exact import PinSmallAngles
        from transpiler_passes.passes.fit_couplers import FitCouplers
        from transpiler_passes.passes.shield import JordanWignerFallback
        from transpiler_passes.passes.stages import layout_stage

        config = pass_manager_config
        has_couplers = config.target is not None and config.target.build_coupling_map() is not None
        device = config.target if has_couplers else config.coupling_map
        if device is None:
            stage = PassManager(JordanWignerFallback())
        else:
            effort = _EFFORTS[2 if optimization_level is None else optimization_level]
            settings = Settings(config.seed_transpiler, effort, objective=self.objective)
            stage = layout_stage(self.method, device, settings, config.initial_layout)
        if _rounds_angles(optimization_level):
            stage.append(PinSmallAngles())
        if has_couplers:
            stage.append(FitCouplers(config.target))
        return stage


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

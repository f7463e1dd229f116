"""The ``init`` and ``layout`` plugins named bonsai, treespilation and frame."""

from qiskit.transpiler import PassManager, PassManagerConfig
from qiskit.transpiler.preset_passmanagers.plugin import (
    PassManagerStagePlugin,
    PassManagerStagePluginManager,
)

_EFFORTS = (0.02, 0.1, 0.4, 1.0)
"""The effort at each optimisation level."""


class InitPlugin(PassManagerStagePlugin):
    """Keeps fermionic and evolution gates whole for one of our layout plugins."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager | None:
        """Our stage, or Qiskit's default if another layout method follows."""
        config = pass_manager_config
        if config.layout_method not in ("bonsai", "treespilation", "frame"):
            plugins = PassManagerStagePluginManager()
            return plugins.get_passmanager_stage("init", "default", config, optimization_level)
        from transpiler_passes.passes.stages import init_stage

        return init_stage(
            config.target,
            basis_gates=config.basis_gates,
            approximation_degree=config.approximation_degree,
            unitary_synthesis_method=config.unitary_synthesis_method,
            unitary_synthesis_plugin_config=config.unitary_synthesis_plugin_config,
            hls_config=config.hls_config,
        )


class _LayoutPlugin(PassManagerStagePlugin):
    method: str

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        """Layout, routing and synthesis, with more effort at a higher level."""
        from qiskit_tt_mappers.annealing.driver import Settings
        from transpiler_passes.passes.stages import layout_stage

        config = pass_manager_config
        has_couplers = config.target is not None and config.target.build_coupling_map() is not None
        device = config.target if has_couplers else config.coupling_map
        if device is None:
            return PassManager()
        effort = _EFFORTS[2 if optimization_level is None else optimization_level]
        settings = Settings(config.seed_transpiler, effort)
        return layout_stage(self.method, device, settings, config.initial_layout)


class BonsaiPlugin(_LayoutPlugin):
    """``BonsaiLayout`` and ``SteinerSynthesis``."""

    method = "bonsai"


class TreespilationPlugin(_LayoutPlugin):
    """``Treespilation`` and ``SteinerSynthesis``."""

    method = "treespilation"


class FrameLayoutPlugin(_LayoutPlugin):
    """``FrameLayout`` and ``FrameSynthesis``."""

    method = "frame"

import os

from hypothesis import HealthCheck, Phase, settings

os.environ["MPLBACKEND"] = "Agg"
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=25,
    phases=[Phase.explicit, Phase.generate],  # A seed does not shrink.
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

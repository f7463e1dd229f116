import os
import signal
from importlib.util import find_spec

import pytest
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


def pytest_runtest_setup(item):
    if item.get_closest_marker("fermions") and find_spec("qiskit_fermions") is None:
        pytest.skip("needs qiskit-fermions; `make fermions` runs it")


@pytest.fixture
def ctrl_c():
    """Python's own handler, which a process that was started in the background lacks."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)

import sys

import pytest

from qiskit_tt_mappers import (
    get_device,
    on_cluster,
    visualization,
)
from qiskit_tt_mappers.extras import require


@pytest.mark.parametrize(
    ("module", "extra", "call"),
    [
        ("matplotlib.pyplot", "plot", lambda: visualization.plot_history([1])),
        ("distributed", "dask", lambda: on_cluster().__enter__()),
        ("qiskit_ibm_runtime.fake_provider", "runtime", lambda: get_device("fake_fez")),
    ],
)
def test_a_missing_extra_is_named(monkeypatch, module, extra, call):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=rf"\[{extra}\]"):
        call()


def test_any_other_module_is_imported_or_named():
    assert require("sys", "This") is sys
    with pytest.raises(ImportError, match="pip install absent_package"):
        require("absent_package.part", "This")

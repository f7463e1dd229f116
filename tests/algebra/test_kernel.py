"""The kernel cache, on small packages that are edited between imports."""

import contextlib
import gc
import importlib
import sys

import pytest
from numba.core import caching
from numba.core.errors import TypingError

from qiskit_tt_mappers.algebra.kernel import inner

KERNEL = "from qiskit_tt_mappers.algebra.kernel import kernel\n"
SOURCES = {
    "qiskit_tt_upper/__init__.py": "from qiskit_tt_upper import other\n",
    "qiskit_tt_upper/other.py": "UNRELATED = 1\n",
    "qiskit_tt_upper/middle.py": KERNEL
    + "from qiskit_tt_lower.values import SCALE\n@kernel\ndef callee(x):\n    return SCALE * x\n",
    "qiskit_tt_lower/__init__.py": "",
    "qiskit_tt_lower/values.py": "SCALE = 2\n",
}
IMPORTS = [
    "from qiskit_tt_upper.middle import callee",
    "from qiskit_tt_upper import (  # (why)\n    middle as m,\n)\ncallee = m.callee",
    "import os, qiskit_tt_upper.middle as m\ncallee = m.callee",
    "from .middle import callee",
    "from . import \\\n    middle\ncallee = middle.callee",
]


def forget():
    for name in [name for name in sys.modules if name.startswith(("qiskit_tt_up", "qiskit_tt_lo"))]:
        del sys.modules[name]


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Writes the packages, with some files changed, and imports the top kernel afresh."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def write(changes=(), statement=IMPORTS[0]):
        top = f"{KERNEL}{statement}\n@kernel\ndef caller(x):\n    return callee(x) + 1\n"
        for name, text in {**SOURCES, "qiskit_tt_upper/top.py": top, **dict(changes)}.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text)
        forget()
        importlib.invalidate_caches()
        return importlib.import_module("qiskit_tt_upper.top").caller

    yield write
    forget()


@pytest.mark.parametrize("statement", IMPORTS)
def test_a_change_two_imports_away_is_noticed(install, statement):
    assert install(statement=statement)(10) == 21
    assert install({"qiskit_tt_lower/values.py": "SCALE = 3\n"}, statement)(10) == 31


def test_an_unrelated_change_keeps_the_cache(install):
    install(statement=IMPORTS[1])(10)
    caller = install({"qiskit_tt_upper/other.py": "UNRELATED = 2\n"}, IMPORTS[1])
    assert caller(10) == 21 and caller.stats.cache_hits and not caller.stats.cache_misses


def test_a_process_that_outlives_an_upgrade_does_not_poison_the_cache(install, tmp_path):
    old = install()
    new = install({"qiskit_tt_lower/values.py": "SCALE = 3\n"})
    assert (old(10), new(10)) == (21, 31)
    assert len(list(tmp_path.rglob("top.caller*.nbc"))) == 1


def test_a_read_only_install_still_runs(install, monkeypatch, tmp_path):
    def refuse(_locator):
        raise PermissionError

    late = install()
    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    assert install()(10) == late(10) == 21
    assert not list(tmp_path.rglob("*.nb?"))


def test_a_kernel_that_is_imported_after_an_upgrade_does_not_cache_its_old_callee(
    install, tmp_path
):
    install()
    del sys.modules["qiskit_tt_upper.top"]
    (tmp_path / "qiskit_tt_lower/values.py").write_text("SCALE = 3\n")
    assert importlib.import_module("qiskit_tt_upper.top").caller(10) == 21
    assert install({"qiskit_tt_lower/values.py": "SCALE = 3\n"})(10) == 31


@pytest.mark.parametrize(("suffix", "kept"), [("nbi", 0), ("nbi", 0.5), ("nbc", 0), ("nbc", 0.5)])
def test_an_empty_or_cut_off_cache_file_is_compiled_again(install, tmp_path, suffix, kept):
    install()(10)
    for path in tmp_path.rglob(f"*.{suffix}"):
        path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    assert install()(10) == 21
    mended = install()
    assert mended(10) == 21 and mended.stats.cache_hits


def test_a_numba_without_the_private_names_of_its_cache_still_runs(install, monkeypatch):
    monkeypatch.setattr(caching.FunctionCache, "__init__", lambda self, function: None)
    with pytest.warns(UserWarning, match="changed its cache"):
        assert install()(10) == 21


def test_this_numba_has_the_private_option_that_inner_kernels_use():
    assert inner(lambda x: x).targetoptions["_nrt"] is False


@pytest.mark.parametrize("body", ["x + 1", "x.no_such_attribute"])
def test_the_collector_rests_only_while_a_kernel_compiles(body, monkeypatch):
    names = {"__name__": "qiskit_tt_mappers.passing"}
    exec(f"def function(x):\n    return {body}", names)
    pauses = []
    disable = gc.disable
    monkeypatch.setattr(gc, "disable", lambda: pauses.append(disable()))
    with contextlib.suppress(TypingError):
        assert inner(names["function"])(1) == 2
    assert pauses and gc.isenabled()

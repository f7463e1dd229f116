"""What was released keeps working."""

import json
import pkgutil
import re
import subprocess
import sys

import numpy as np
import pytest
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers.encodings.linear import linear_encoding
from qiskit_tt_mappers.mappers.encoding import EncodingMapper
from tests.helpers import ROOT
from tests.interface import surface


def test_nothing_released_has_gone_or_changed():
    assert not list(surface.breaks(json.loads(surface.RELEASED.read_text()), surface.today()))


@pytest.mark.parametrize(
    ("changed", "is_break"),
    [
        (lambda a, b=1, *, c=2, d=3: 0, False),
        (lambda a=0, b=1, c=2: 0, False),
        (lambda a, b=1: 0, True),
        (lambda x, b=1, *, c=2: 0, True),
        (lambda a, c=2, b=1: 0, True),
        (lambda a, *, b=1, c=2: 0, True),
        (lambda a, /, b=1, *, c=2: 0, True),
        (lambda a, b=5, *, c=2: 0, True),
        (lambda a, b, *, c=2: 0, True),
        (lambda a, b=1, *, c=2, d: 0, True),
        (property(), True),
    ],
)
def test_the_comparison_tells_a_break_from_an_addition(changed, is_break):
    released = {"f": surface.describe(lambda a, b=1, *, c=2: 0)}
    assert any(surface.breaks(released, {"f": surface.describe(changed)})) == is_break
    assert list(surface.breaks(released, {})) == ["f is gone"]


def test_every_entry_point_loads_and_the_module_runs():
    assert all(callable(pkgutil.resolve_name(name)) for name in surface.entry_points().values())
    output = subprocess.check_output([sys.executable, "-m", "qiskit_tt_cli", "-h"], cwd=ROOT)
    assert b"compile" in output


def test_every_module_that_the_manual_imports_from_is_watched():
    pages = [*ROOT.glob("docs/*.md"), *ROOT.glob("examples/*.py")]
    text = "\n".join(p.read_text() for p in [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *pages])
    modules = re.findall(r"^ *from ((?:qiskit_tt|transpiler_passes)\S*) import", text, re.MULTILINE)
    assert modules and set(modules) <= set(surface.MODULES)


def test_a_mapper_written_against_the_first_release_works():
    class Reversed(EncodingMapper):
        def _build_encoding(self, num_modes):
            return linear_encoding(np.eye(num_modes, dtype=bool)[::-1])

        def _describe(self):
            return {"kind": "reversed"}

        @classmethod
        def _restore(cls, document):
            return cls()

    image = Reversed().map(FermionicOp({"": 1, "+_0 -_0": -2}, 3))
    assert image.to_list() == [("ZII", 1)] and Reversed().to_dict()["kind"] == "reversed"

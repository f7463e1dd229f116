"""Every example, and every Python snippet of the README and the manual."""

import re
import runpy
import shutil
import sys

import pytest

from tests.helpers import ROOT

PAGES = [
    p
    for p in [*ROOT.glob("*.md"), *sorted(ROOT.glob("docs/**/*.md"))]
    if "```python" in p.read_text()
]
CHECKS = {
    "hubbard_quench.py": lambda v: v["deviation"] < 0.1 and v["order"].exact.min() < 0.6,
    "krylov_sqd.py": lambda v: 0 < v["result"].energy - v["exact"] < 0.01,
    "qdrift_sqd.py": lambda v: 0 < v["result"].energy + 7.861088 < 2e-3,
    "nature_vqe.py": lambda v: all(abs(e + 1.137) < 0.006 for e in v["energies"].values()),
    "runtime_sqd.py": lambda v: (
        0 < v["result"].energy + 7.861088 < 1e-3 and 0 < v["result"].valid_fraction < 1
    ),
    "runtime_vqe.py": lambda v: -1.16 < v["best"].fun < -1.0,
}


EXAMPLES = [
    pytest.param(
        path,
        id=path.name,
        marks=[pytest.mark.fermions] if "qiskit_fermions" in path.read_text() else [],
    )
    for path in sorted(ROOT.glob("examples/*.py"))
]


@pytest.mark.parametrize("path", EXAMPLES)
def test_example(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [path.name])
    assert CHECKS[path.name](runpy.run_path(str(path)))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_snippets_run_and_print_what_they_say(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    code = "\n".join(re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL))
    exec(compile(code, page.name, "exec"), {"__name__": "snippet"})
    printed = capsys.readouterr().out.splitlines()
    assert printed == re.findall(r"^print\(.*\)  # (.*)$", code, re.MULTILINE)

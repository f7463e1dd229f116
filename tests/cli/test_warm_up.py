import ast
import json
import subprocess
import sys

from tests.helpers import ROOT

JOB = """
import json, sys
from qiskit_tt_cli.warm_up import warm_up

warm_up()
print(json.dumps({
    f"{name}.{key}": len(value.signatures)
    for name, module in list(sys.modules.items()) if name.startswith(("qiskit_tt", "transpiler_p"))
    for key, value in vars(module).items() if hasattr(value, "py_func")
}))
"""


def compiled_functions():
    """The full name of each, and the names that it uses."""
    for path in (p for top in ("qiskit_tt_*", "transpiler_*") for p in ROOT.glob(f"{top}/**/*.py")):
        for node in ast.parse(path.read_text()).body:
            marks = {getattr(mark, "id", "") for mark in getattr(node, "decorator_list", ())}
            if marks & {"kernel", "inner", "helper", "subroutine"}:
                names = {name.id for name in ast.walk(node) if isinstance(name, ast.Name)}
                yield ".".join([*path.relative_to(ROOT).with_suffix("").parts, node.name]), names


def test_every_kernel_that_no_other_calls_is_ready_afterwards():
    ready = json.loads(subprocess.check_output([sys.executable, "-c", JOB], cwd=ROOT))
    kernels = dict(compiled_functions())
    called = set().union(*kernels.values())
    due = [name for name in kernels if name.rpartition(".")[2] not in called]
    assert len(due) > 20 and [name for name in due if not ready.get(name)] == []
    assert ready["transpiler_passes.frame_search.beam_step.advance"] == 1

"""Start-up costs: the first run's compilation, --help, and a stranger's first transpile."""

import os
import subprocess
import sys
import tempfile
from statistics import median

from benchmarks import cases, tables

COMMAND = [sys.executable, "-m", "qiskit_tt_cli"]
PLUGINS = """
import time, qiskit.transpiler.preset_passmanagers
start = time.perf_counter()
import transpiler_passes.plugins.stages, transpiler_passes.plugins.synthesis
print(time.perf_counter() - start)
"""


def seconds(command, **variables):
    options = {"check": True, "capture_output": True, "env": os.environ | variables}
    return tables.timed(subprocess.run, command, **options)[1]


def main():
    tables.header("Start-up", "What", "Seconds")
    job = [*COMMAND, "compile", str(cases.WORKLOADS / "lih.fcidump"), "--angles", "ccsd"]
    with tempfile.TemporaryDirectory() as cache:
        first, *later = (seconds(job, NUMBA_CACHE_DIR=cache) for _ in range(6))
    tables.row("LiH's UCCSD for Eagle, first run", f"{first:.1f}")
    tables.row("Later runs, median of five", f"{median(later):.1f}")
    tables.row("`qiskit-tt --help`", f"{min(seconds([*COMMAND, '--help']) for _ in range(5)):.2f}")
    runs = [float(subprocess.check_output([sys.executable, "-c", PLUGINS])) for _ in range(3)]
    tables.row("Importing our plugins, as any first `transpile` does", f"{min(runs):.4f}")


if __name__ == "__main__":
    main()

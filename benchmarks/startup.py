"""Start-up costs: the first run's compilation, --help, and a stranger's first transpile."""

import os
import resource
import subprocess
import sys
import tempfile

from benchmarks import cases, tables

COMMAND = [sys.executable, "-m", "qiskit_tt_cli"]
PLUGINS = """
import time, qiskit.transpiler.preset_passmanagers
start = time.perf_counter()
import transpiler_passes.plugins.stages, transpiler_passes.plugins.synthesis
print(time.perf_counter() - start)
"""
JOBS = {
    "`compile` of LiH's UCCSD": ["compile", "lih.fcidump", "--angles", "ccsd"],
    "`evolve` of a 3×3 Hubbard model": ["evolve", "hubbard", "3x3", "--time", "1"],
    "`compile` of a UCCSD on 26 modes": ["compile", "h2o_631g.fcidump", "--angles", "mp2"],
}


def seconds(command, **variables):
    options = {"check": True, "capture_output": True, "env": os.environ | variables}
    return tables.timed(subprocess.run, command, cwd=cases.WORKLOADS, **options)[1]


def cpu_seconds(arguments, cache):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds([*COMMAND, *arguments, "--effort", "0.03"], NUMBA_CACHE_DIR=cache)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main():
    tables.header("CPU seconds at effort 0.03, in this order", "Job", "First run", "Later", "Extra")
    with tempfile.TemporaryDirectory() as cache:
        for title, arguments in JOBS.items():
            first, *later = (cpu_seconds(arguments, cache) for _ in range(3))
            tables.row(title, *(f"{s:.1f}" for s in (first, min(later), first - min(later))))
    tables.header("Start-up", "What", "Seconds")
    tables.row("`qiskit-tt --help`", f"{min(seconds([*COMMAND, '--help']) for _ in range(5)):.2f}")
    runs = [float(subprocess.check_output([sys.executable, "-c", PLUGINS])) for _ in range(3)]
    tables.row("Importing our plugins, as any first `transpile` does", f"{min(runs):.4f}")


if __name__ == "__main__":
    main()

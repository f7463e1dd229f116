"""The ten ansatzes on Eagle, beside an earlier release whose checkout is the one argument.

Each side runs in a process of its own, after its kernels are loaded, on one thread.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

from benchmarks import tables

JOB = """
import json, time
from benchmarks import cases
from transpiler_passes import compile_ansatz

device, rows = cases.device("eagle", 0), {}
compile_ansatz(cases.ansatz("lih_majoranic"), device, seed=1, effort=0.1)
for name in cases.ANSATZES:
    ansatz, start = cases.ansatz(name), time.process_time()
    compiled = compile_ansatz(ansatz, device, seed=1, n_jobs=1)
    seconds = round(time.process_time() - start, 1)
    compiled.verify(device)
    rows[name] = [compiled.two_qubit_gates, compiled.two_qubit_depth, seconds]
print(json.dumps(rows))
"""


def measured(checkout):
    environment = {**os.environ, "PYTHONPATH": str(checkout)}
    command = [sys.executable, "-c", JOB]
    return json.loads(subprocess.check_output(command, cwd=checkout, env=environment))


def main():
    ours, earlier = measured(Path(__file__).parent.parent), measured(Path(sys.argv[1]).resolve())
    tables.header(
        "Gates / depth / CPU seconds on Eagle", "Ansatz", "This release", "The earlier one"
    )
    for name, figures in ours.items():
        tables.row(f"`{name}`", figures, earlier[name])
    means = tables.geometric_means(list(ours.values()), list(earlier.values()))
    tables.row("Geometric mean of the ratio", means, "")


if __name__ == "__main__":
    main()

"""Markdown tables, printed row by row, and the figures that papers publish."""

import json
import sys
import time
from pathlib import Path

import numpy as np

PUBLISHED = json.loads((Path(__file__).parent / "published.json").read_text())


def header(title, *columns):
    print(f"\n## {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells):
    texts = [" / ".join(map(str, c)) if isinstance(c, list | tuple) else str(c) for c in cells]
    print("| " + " | ".join(texts) + " |", flush=True)


def timed(function, *arguments, **options):
    start = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - start


def cpu_timed(function, *arguments, **options):
    start = time.process_time()
    return function(*arguments, **options), time.process_time() - start


def geometric_means(numerators, denominators):
    ratios = np.array(numerators) / np.array(denominators)
    return [f"{mean:.2f}" for mean in np.exp(np.log(ratios).mean(axis=0))]


def chosen(names):
    """The names on the command line, or all of them."""
    return [name for name in names if name in sys.argv[1:]] or list(names)


def peak_gigabytes():
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e9 if sys.platform == "darwin" else 1e6
    )


def cap_memory(gigabytes):
    import resource

    resource.setrlimit(resource.RLIMIT_DATA, (gigabytes << 30, gigabytes << 30))

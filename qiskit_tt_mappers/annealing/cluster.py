"""Running the searches' chains on a Dask cluster."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import joblib

from qiskit_tt_mappers.extras import require


@contextmanager
def on_cluster(cluster: Any = None, **options: Any) -> Iterator[None]:
    """Inside this block, every search sends its chains to Dask, with the same results.

    Args:
        cluster: A Dask cluster or its scheduler's address. By default, a new local one.
        options: Passed to Dask's ``Client``.

    Returns:
        A context manager, which closes the client on leaving.

    Raises:
        ImportError: Dask is not installed.
    """
    distributed = require("distributed", "A Dask cluster")
    with distributed.Client(cluster, **options), joblib.parallel_config(backend="dask"):
        yield

import os

import joblib
from distributed import Client, LocalCluster, WorkerPlugin

from benchmarks import cases
from qiskit_tt_mappers import CliffordAnnealedMapper, get_device, on_cluster
from transpiler_passes import compile_ansatz


def all_three(n_jobs):
    ansatz, device = cases.ansatz("lih_majoranic"), get_device("grid:4x4")
    return [
        CliffordAnnealedMapper(
            cases.hamiltonian("h4"), seed=1, effort=0.05, n_jobs=n_jobs
        ).encoding(),
        *(
            compile_ansatz(ansatz, device, method, 1, 0.03, n_jobs).circuit
            for method in ("treespilation", "frame")
        ),
    ]


def test_a_cluster_gives_the_result_of_one_core_though_a_worker_dies(tmp_path):
    expected, marker = all_three(1), str(tmp_path / "died")

    class DieOnce(WorkerPlugin):
        started = 0

        def transition(self, key, start, finish, **_):
            self.started += finish == "executing"
            if self.started == 5:
                try:
                    os.mkdir(marker)
                except FileExistsError:
                    return
                os._exit(1)

    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "dashboard_address": None,
        "host": "127.0.0.1",
    }
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        client.register_plugin(DieOnce())
        with joblib.parallel_config(backend="dask"):
            assert all_three(None) == expected
        with on_cluster(cluster):
            assert all_three(None) == expected
    assert os.path.isdir(marker)

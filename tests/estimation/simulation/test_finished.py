from qiskit.providers import JobStatus

from qiskit_tt_workflows import NoisySampler
from tests.estimation.cases import LINE, chain


def test_a_job_is_done_and_has_an_id_of_its_own():
    first, second = (NoisySampler(LINE, seed=1).run([chain(2)]) for _ in range(2))
    assert first.status() == JobStatus.DONE and first.in_final_state() and not first.cancel()
    assert first.job_id() != second.job_id() and first.result()[0].data.meas.num_shots == 1024

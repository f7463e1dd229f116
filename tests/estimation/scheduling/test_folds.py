from collections import Counter

from qiskit_tt_workflows import Experiment
from tests.estimation.cases import evolved, hubbard, number


def test_a_deep_time_gets_low_folds_and_both_halves_of_the_fold_two():
    series = evolved(hubbard(2), occupied=[0, 3], time=0.3).at_times([0.3, 6], steps=[1, 20])
    (job,) = Experiment(series, number(0), shots=400_000, seed=1).jobs
    counts = Counter((block.point, block.fold, block.half) for block in job.blocks if block.fold)
    assert {key[:2] for key in counts} == {(0, 1), (0, 3), (0, 5), (1, 1), (1, 2), (1, 3)}
    assert counts[1, 2, 0] == counts[1, 2, 1]
    twirls = [block.twirl for block in job.blocks if block.fold]
    assert len(set(twirls)) == len(twirls)

from typing import NamedTuple

import pytest

from qiskit_tt_mappers.annealing.driver import Settings, run_chains


class Walk(NamedTuple):
    best_cost: float
    rounds: int = 0


def run(settings, interrupted_at=None, **options):
    def advance(chain, k, number):
        if number == interrupted_at and k == 2:
            raise KeyboardInterrupt
        return Walk(chain.best_cost - settings.random(k, number).random(), chain.rounds + 1)

    return run_chains(advance, [Walk(0)] * 3, 4, settings, "walk", **options)


def test_the_result_depends_on_the_seed_and_not_on_the_threads():
    one, two, other = (run(Settings(s, n_jobs=jobs)) for s, jobs in ((1, 1), (1, 2), (2, 1)))
    assert one == two != other and len(set(one.chains)) == 3
    assert one.history == sorted(set(one.history), reverse=True) and len(one.history) == 5
    assert one.best == min(one.chains) == (one.history[-1], 4) and not one.interrupted


def test_regrouped_chains_go_on():
    settings = Settings(1, n_jobs=1)
    gains = [max(settings.random(k, number).random() for k in range(3)) for number in range(4)]
    outcome = run(settings, regroup=lambda chains, _: [min(chains)] * 3)
    assert outcome.best.best_cost == pytest.approx(-sum(gains))


def test_an_interrupt_keeps_the_last_whole_round_only_if_asked():
    outcome = run(Settings(1, n_jobs=1), 2, keep_on_interrupt=True)
    assert outcome.interrupted and [chain.rounds for chain in outcome.chains] == [2, 2, 2]
    with pytest.raises(KeyboardInterrupt):
        run(Settings(1, n_jobs=1), 2)


def test_without_a_seed_one_is_drawn_once():
    settings = Settings(n_jobs=1)
    assert (
        run(settings) == run(Settings(settings.seed, n_jobs=1)) and Settings().seed != settings.seed
    )


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("seed", -1),
        ("seed", 0.5),
        ("effort", -1),
        ("effort", float("nan")),
        ("n_jobs", 0),
        ("objective", "speed"),
    ],
)
def test_a_bad_setting_is_named(name, value):
    with pytest.raises(ValueError, match=f"{name} must be"):
        Settings(**{name: value})

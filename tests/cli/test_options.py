import click
import pytest

from qiskit_tt_cli.options import OBJECTIVE, Count
from qiskit_tt_mappers.annealing.driver import OBJECTIVES


def test_the_objectives_are_the_librarys():
    assert tuple(OBJECTIVE.choices) == OBJECTIVES


@pytest.mark.parametrize("text", ["1e6", "1000000", "1_000_000", "0.1E7"])
def test_a_count_may_be_written_with_an_exponent(text):
    assert Count(1).convert(text, None, None) == 1_000_000


@pytest.mark.parametrize(
    ("text", "cause"),
    [("1.5", "whole"), ("many", "not a number"), ("1e999999999", "too large"), ("0", "range")],
)
def test_a_bad_count_names_its_cause(text, cause):
    with pytest.raises(click.BadParameter, match=cause):
        Count(1).convert(text, None, None)

import pytest

from transpiler_passes.dynamics.formula import Formula, schedule


@pytest.mark.parametrize(("order", "passes"), [(1, 1), (2, 2), (4, 10), (6, 50)])
@pytest.mark.parametrize("steps", [1, 2, 5])
def test_opening_body_and_closing_each_act_for_the_whole_time(order, passes, steps):
    formula = Formula(1.0, steps, order)
    assert formula.passes == passes * steps
    for part in (formula.shares[::4], formula.shares[1::2], formula.shares[2::4]):
        assert sum(part) == pytest.approx(1)


def test_the_cycle_keeps_its_direction_after_any_head():
    assert "".join(schedule("x", "fb", 4)) == "xbfb"
    assert "".join(schedule("xy", "fb", 5)) == "xyfbf"
    assert "".join(schedule("xyz", "fb", 2)) == "xy"

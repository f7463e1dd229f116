import pytest

from qiskit_tt_mappers import (
    visualization,
)
from tests.visualization.figures import texts


def test_charts():
    assert list(visualization.plot_history([9, 7, 6]).axes[0].lines[0].get_ydata()) == [9, 7, 6]
    assert texts(visualization.plot_comparison({"a": {"x": 1200, "y": 3}, "b": {"y": 4}})) == [
        "1,200",
        "3",
        "4",
    ]


def test_there_must_be_something_to_plot():
    with pytest.raises(ValueError, match="empty"):
        visualization.plot_history([])
    with pytest.raises(ValueError, match="no results"):
        visualization.plot_comparison({"a": {}})

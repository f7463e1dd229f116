import matplotlib.pyplot as plt
import numpy as np
import pytest

from qiskit_tt_mappers.visualization import plot_budget


def test_energies_are_drawn_above_the_exact_one():
    figure = plot_budget({"a": [(9, -1.09), (0, -1.0)]}, levels={"CCSD": -1.098}, exact=-1.1)
    curve, level = figure.axes[0].lines
    plt.close(figure)
    assert np.allclose(curve.get_xydata(), [(0, 100), (9, 10)])
    assert np.allclose(level.get_ydata(), 2)


def test_there_must_be_a_point():
    with pytest.raises(ValueError, match="no points"):
        plot_budget({"a": []})

import numpy as np
import pytest

from qiskit_tt_mappers.visualization import plot_curve, plot_sites

TIMES = [0.1, 0.2, 0.4]


def test_a_curve_has_bars_of_one_error_and_only_the_controls_that_exist():
    missing = [np.nan] * 3
    figure = plot_curve(TIMES, [1, 2, 3], [0.1, 0.2, 0.3], raw=[0, 1, 2], noiseless=missing)
    [ax] = figure.axes
    bars = ax.containers[0].lines[2][0].get_segments()
    np.testing.assert_allclose([bar[:, 1] for bar in bars], [[0.9, 1.1], [1.8, 2.2], [2.7, 3.3]])
    assert {text.get_text() for text in ax.get_legend().get_texts()} == {"Device", "Uncorrected"}


def test_a_map_has_time_along_and_sites_up():
    values = np.arange(6).reshape(3, 2)
    mesh = plot_sites(TIMES, values).axes[0].collections[0]
    np.testing.assert_array_equal(mesh.get_array(), values.T)
    np.testing.assert_allclose(mesh.get_coordinates()[0, :, 0], [0.05, 0.15, 0.3, 0.5])
    with pytest.raises(ValueError, match="shape"):
        plot_sites(TIMES, values.T)

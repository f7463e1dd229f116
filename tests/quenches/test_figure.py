import numpy as np

from tests.quenches.runs import result


def test_the_figure_follows_the_hole_and_leaves_out_times_that_are_only_noise():
    found = result()
    found.reliable[-1] = False
    found.approximate = True
    axes = {ax.get_title(): ax for ax in found.plot().axes}
    drawn = np.asarray(axes["Density of site 1"].containers[0].lines[0].get_ydata(), float)
    np.testing.assert_array_equal(drawn, [*found["density"].values[:2, 1], np.nan])
    assert axes["Density, device"].collections[0].get_array().mask[:, -1].all()
    assert "Density, converged" in axes and "Density, exact" not in axes

import pytest

from qiskit_tt_mappers.visualization import plot_energies


def test_the_plot_is_in_millihartree_above_the_zero():
    ax = plot_energies({"Ours": (-1.095, 0.002), "Raw": -0.8, "FCI": -1.1}, zero="FCI").axes[0]
    assert [text.get_text() for text in ax.texts] == ["5.0 ± 2.0", "300.0", "0.0"]
    with pytest.raises(ValueError, match="zero must name"):
        plot_energies({"Raw": -0.8}, zero="FCI")

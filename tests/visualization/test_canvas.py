import matplotlib.pyplot as plt

from qiskit_tt_mappers.visualization import canvas
from tests.visualization.figures import texts


def test_a_new_figure_has_a_size_that_can_be_shown():
    ax = canvas.axes(None, 1, 900)
    assert ax.figure.get_size_inches().tolist() == [5, 40]
    plt.close(ax.figure)


def test_given_axes_are_drawn_on():
    figure, ax = plt.subplots()
    assert canvas.axes(ax, 1, 1, bare=True) is ax and not ax.axison
    canvas.line(ax, [(0, 1), (2, 3)], "red", 1)
    canvas.node(ax, (0, 1), 7, "white")
    canvas.legend(ax, {"link": {"color": "red"}})
    assert ax.lines[0].get_xydata().tolist() == [[0, 1], [2, 3]] and texts(figure) == ["7"]
    assert ax.get_legend().get_texts()[0].get_text() == "link"

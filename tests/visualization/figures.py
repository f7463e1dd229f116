"""Reading a drawing back."""

import matplotlib.pyplot as plt


def texts(figure):
    figure.canvas.draw()
    plt.close(figure)
    return [text.get_text() for text in figure.axes[0].texts if text.get_text()]

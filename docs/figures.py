"""Puts Matplotlib's figures into the pages that the docs build runs."""

import base64
import io

import matplotlib

matplotlib.use("Agg")

DOTS_PER_INCH = 110


def current_figure(description: str) -> str:
    """Closes the current figure, and returns it as an HTML image with this description."""
    from matplotlib import pyplot

    picture = io.BytesIO()
    pyplot.savefig(picture, format="png", dpi=DOTS_PER_INCH, bbox_inches="tight")
    pyplot.close("all")
    encoded = base64.b64encode(picture.getvalue()).decode()
    return f'<img alt="{description}" src="data:image/png;base64,{encoded}">'

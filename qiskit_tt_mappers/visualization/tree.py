"""A ternary tree with its leg pairing."""

from typing import Any

from qiskit_tt_mappers.encodings.tree import Leg, TernaryTree
from qiskit_tt_mappers.visualization import canvas


def draw_tree(tree: TernaryTree, *, ax: Any = None) -> Any:
    """Nodes show their qubits. Each leg shows the mode that it is paired into.

    The unpaired leg of Z links has no number.

    Args:
        tree: The tree, such as ``mapper.tree(n)``.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The Matplotlib figure.

    Raises:
        TypeError: It is not a ``TernaryTree``.
        ImportError: Matplotlib is not installed.
    """
    if not isinstance(tree, TernaryTree):
        raise TypeError(f"expected a TernaryTree, not {type(tree).__name__}. Pass mapper.tree(n).")
    places = _places(tree)
    depth, rows = (max(abs(place[k]) for place in places.values()) + 1 for k in (0, 1))
    size = (0.3 * rows, 0.7 * depth + 0.5)
    if rows < 60:
        places = {key: (-y, -x) for key, (x, y) in places.items()}
    else:  # A large tree lies on its side, where a leg's label takes less room.
        size = (0.6 * depth + 1, 0.14 * rows + 1)
    ax = canvas.axes(ax, *size, bare=True)
    modes = {leg: tree.modes[node] for node, pair in enumerate(tree.pairing()) for leg in pair}
    for node, links in enumerate(tree.children):
        canvas.node(ax, places[node], node, "white")
        for letter, child in zip("XYZ", links, strict=True):
            end = places[(node, letter) if child is None else child]
            canvas.line(
                ax, (places[node], end), canvas.LINK_COLOURS[letter], 1 if child is None else 2.2
            )
            if (node, letter) in modes:
                box = {"boxstyle": "round,pad=0.12", "color": "#eeeeee"}
                ax.text(
                    *end, str(modes[node, letter]), fontsize=7, ha="center", va="center", bbox=box
                )
    canvas.legend(
        ax, {f"{letter} link": {"color": colour} for letter, colour in canvas.LINK_COLOURS.items()}
    )
    ax.set_title("Qubits in circles; each mode on its two legs", fontsize=10)
    return ax.figure


def _places(tree: TernaryTree) -> dict[int | Leg, tuple[float, float]]:
    """Legs get one row each, in order; a node sits level with the middle of its links."""
    places: dict[int | Leg, tuple[float, float]] = {}
    depths, row = {}, 0
    stack: list[tuple[int | Leg, int]] = [(tree.root, 0)]
    while stack:
        item, depth = stack.pop()
        if isinstance(item, tuple):
            places[item], row = (depth - 0.25, -row), row + 1
        else:
            depths[item] = depth
            stack += [(end, depth + 1) for end in _ends(tree, item)[::-1]]
    for node in reversed(tree.top_down()):
        first, _, last = (places[end][1] for end in _ends(tree, node))
        places[node] = (depths[node], (first + last) / 2)
    return places


def _ends(tree: TernaryTree, node: int) -> list[int | Leg]:
    links = zip("XYZ", tree.children[node], strict=True)
    return [(node, letter) if child is None else child for letter, child in links]

"""A mapping, or a compiled circuit, on the graph of a device."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import rustworkx as rx
from qiskit import QuantumCircuit

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.devices.graph import DeviceGraph, Edge, edge_of
from qiskit_tt_mappers.devices.targets import Device, as_target
from qiskit_tt_mappers.encodings.tree import TernaryTree
from qiskit_tt_mappers.visualization import canvas


def draw_mapping(
    tree: TernaryTree, qubits: Sequence[int], device: Device, *, ax: Any = None
) -> Any:
    """A tree whose node k is on ``qubits[k]``. Nodes show their modes; virtual edges are dashed.

    Args:
        tree: The tree.
        qubits: The device qubit of each node, such as ``mapper.initial_layout(n)``.
        device: A backend, a ``Target`` or a ``CouplingMap``.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The Matplotlib figure.

    Raises:
        ValueError: The qubits do not match the tree, or are not on the device.
        ImportError: Matplotlib is not installed.
    """
    if len(qubits) != tree.num_modes:
        raise ValueError(
            f"the tree has {tree.num_modes} nodes, but there are {len(qubits)} qubits."
        )
    ax, places, working = _background(device, qubits, ax)
    for node, links in enumerate(tree.children):
        place = places[qubits[node]]
        if node == tree.root:
            canvas.node(ax, place, tree.modes[node], fill=canvas.INK, ink="white")
        else:
            canvas.node(ax, place, tree.modes[node], fill="white")
        for letter, child in zip("XYZ", links, strict=True):
            if child is not None:
                ends = qubits[node], qubits[child]
                style = "-" if edge_of(*ends) in working else "--"
                canvas.line(
                    ax, places[list(ends)], canvas.LINK_COLOURS[letter], 3.5, linestyle=style
                )
    entries = {
        f"{letter} link": {"color": c, "linewidth": 3} for letter, c in canvas.LINK_COLOURS.items()
    }
    canvas.legend(ax, entries | {"root": {"color": canvas.INK, "marker": "o", "linewidth": 0}})
    ax.set_title(f"{tree.num_modes} modes on their qubits", fontsize=10)
    return ax.figure


def draw_circuit(circuit: QuantumCircuit, device: Device, *, ax: Any = None) -> Any:
    """A device-wide circuit: the qubits that it uses, and the two-qubit gates on each coupler.

    Args:
        circuit: A circuit whose qubit q is the device's qubit q.
        device: A backend, a ``Target`` or a ``CouplingMap``.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The Matplotlib figure.

    Raises:
        ValueError: It uses a qubit that the device lacks.
        ImportError: Matplotlib is not installed.
    """
    gates = [
        [circuit.find_bit(q).index for q in i.qubits] for i in circuit.data if not i.is_directive()
    ]
    uses = Counter(edge_of(*qubits) for qubits in gates if len(qubits) == 2)
    used = sorted({qubit for qubits in gates for qubit in qubits})
    ax, places, _ = _background(device, used, ax)
    for edge, count in uses.items():
        ends = places[list(edge)]
        canvas.line(ax, ends, canvas.PALETTE[1], 1.5 + 7 * count / max(uses.values()))
        shift = (0, 8) if abs(ends[0, 0] - ends[1, 0]) > abs(ends[0, 1] - ends[1, 1]) else (11, 0)
        ax.annotate(
            count,
            ends.mean(axis=0),
            shift,
            textcoords="offset points",
            fontsize=7,
            ha="center",
            va="center",
        )
    for qubit in used:
        canvas.node(ax, places[qubit], qubit, canvas.PALETTE[0], "white")
    ax.set_title(f"{uses.total():,} two-qubit gates on {len(used)} qubits", fontsize=10)
    return ax.figure


def _background(device: Device, used: Sequence[int], ax: Any) -> tuple[Any, Array, set[Edge]]:
    """Draws every qubit and coupler faintly, the dead couplers dotted."""
    working = DeviceGraph.of(device)
    if any(not 0 <= qubit < working.num_qubits for qubit in used):
        raise ValueError(f"the device has only the qubits 0 to {working.num_qubits - 1}.")
    coupling = as_target(device).build_coupling_map()
    whole = working if coupling is None else DeviceGraph.of(coupling)
    places = _places(whole)
    width, height = 0.55 * (np.ptp(places, axis=0) + 1.5)
    ax = canvas.axes(ax, width, height + 0.5, bare=True)
    ax.set_aspect("equal")
    for edge in whole.couplers:
        canvas.line(
            ax,
            places[list(edge)],
            canvas.FAINT,
            1.2,
            linestyle="-" if edge in working.couplers else ":",
        )
    ax.scatter(*places.T, s=40, color=canvas.FAINT, zorder=1)
    return ax, places, set(working.couplers)


def _places(graph: DeviceGraph) -> Array:
    """Rows, if the qubits are numbered along them as on IBM's devices; else by springs."""
    size = graph.num_qubits
    if graph.is_complete and size > 2:
        turns = 2 * np.pi * np.arange(size) / size
        return max(1.5, size / 6) * np.stack([np.sin(turns), np.cos(turns)], axis=1)
    places = _in_rows(graph)
    lengths = [np.abs(places[a] - places[b]).sum() for a, b in graph.couplers]
    if max(lengths, default=1) == 1 and len(np.unique(places, axis=0)) == size:
        return places
    spread = rx.spring_layout(graph.graph, num_iter=500, seed=0)
    places = np.array([spread[qubit] for qubit in range(size)])
    return places / np.median([math.dist(places[a], places[b]) for a, b in graph.couplers] or [1])


def _in_rows(graph: DeviceGraph) -> Array:
    """Of shape (qubits, 2). Each run of coupled numbers is a row, below an earlier neighbour."""
    size = graph.num_qubits
    starts = [qubit for qubit in range(size) if (qubit - 1, qubit) not in graph.couplers]
    places = np.zeros((size, 2))
    for start, stop in pairwise([*starts, size]):
        row = range(start, stop)
        upward = [(q, other) for q in row for other in graph.neighbours[q] if other < start]
        left = 0.0
        height = 0.0
        if upward:
            qubit, above = upward[0]
            left = places[above, 0] - (qubit - start)
            height = places[above, 1] - 1
        places[start:stop] = [(left + k, height) for k in range(len(row))]
    return places

"""The undirected graph of a device's working couplers, with its error rates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import combinations

import numpy as np
import rustworkx as rx
from qiskit.transpiler import CouplingMap, Target

from qiskit_tt_mappers.algebra.bits import Array, ones
from qiskit_tt_mappers.devices.catalog import MAX_FULL_QUBITS, MAX_QUBITS
from qiskit_tt_mappers.devices.targets import (
    Device,
    device_name,
    idle_errors,
    reported_error,
    working_target,
)

Edge = tuple[int, int]

_UNREPORTED_QUANTILE = 0.9
"""An error that a device does not report counts as this quantile of those that it does. A missing
figure often means a failed calibration. Higher avoids such parts at the price of more gates."""


def edge_of(a: int, b: int) -> Edge:
    """The key of an undirected edge."""
    return (a, b) if a < b else (b, a)


@dataclass(frozen=True, eq=False)
class DeviceGraph:
    """Couplers with their errors, keyed by ``edge_of``, and each qubit's readout error.

    ``idle`` is each qubit's error while it waits for one two-qubit gate, where that is known.
    """

    name: str
    couplers: Mapping[Edge, float]
    readout: tuple[float, ...]
    idle: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        _check_size(self.num_qubits, MAX_QUBITS)
        for a, b in self.couplers:
            if not (type(a) is type(b) is int and 0 <= a < b < self.num_qubits):
                raise ValueError(f"({a}, {b}) is not a coupler of {self.num_qubits} qubits.")
        if not all(0 <= error <= 1 for error in (*self.couplers.values(), *self.readout)):
            raise ValueError("an error rate is outside 0 to 1.")

    @classmethod
    def of(cls, device: "Device | DeviceGraph") -> "DeviceGraph":
        """Reads a backend, target or coupling map. A target with no coupling map is all-to-all."""
        if isinstance(device, DeviceGraph):
            return device
        if isinstance(device, CouplingMap):
            edges = {edge_of(a, b) for a, b in device.get_edges()}
            return cls(device_name(device), dict.fromkeys(sorted(edges), 0), (0,) * device.size())
        return cls.with_target(device)[0]

    @classmethod
    def with_target(cls, device: Device) -> tuple["DeviceGraph", Target]:
        """The graph, and the working target that it was read from."""
        target = working_target(device)
        size = target.num_qubits or 0
        couplers: dict[Edge, float | None] = {}
        readout: list[float | None] = [None] * size
        for name in target.operation_names:
            width = getattr(target.operation_from_name(name), "num_qubits", None)
            for qubits, properties in target[name].items():
                if qubits is None and width == 2 and len(couplers) < size * (size - 1) // 2:
                    _check_size(size, MAX_FULL_QUBITS)
                    couplers = dict.fromkeys(combinations(range(size), 2)) | couplers
                elif qubits is not None and width == 2:
                    edge = edge_of(*qubits)
                    errors = (couplers.get(edge), reported_error(properties))
                    couplers[edge] = min((e for e in errors if e is not None), default=None)
                elif qubits is not None and name == "measure":
                    readout[qubits[0]] = reported_error(properties)
        edges = sorted(couplers)
        graph = cls(
            name=device_name(device),
            couplers=dict(zip(edges, _filled_in([couplers[edge] for edge in edges]), strict=True)),
            readout=_filled_in(readout),
            idle=idle_errors(target),
        )
        return graph, target

    @classmethod
    def complete(cls, num_qubits: int) -> "DeviceGraph":
        """All-to-all coupling."""
        couplers = dict.fromkeys(combinations(range(num_qubits), 2), 0.0)
        return cls("the device", couplers, (0.0,) * num_qubits)

    @property
    def num_qubits(self) -> int:
        """The width of the device, with any qubits that do not work."""
        return len(self.readout)

    @cached_property
    def graph(self) -> rx.PyGraph:
        """The couplers as a graph whose node indices are the qubits."""
        graph: rx.PyGraph = rx.PyGraph(multigraph=False)
        graph.add_nodes_from(range(self.num_qubits))
        graph.add_edges_from_no_data(list(self.couplers))
        return graph

    @cached_property
    def neighbours(self) -> list[list[int]]:
        """Each qubit's neighbours, in order."""
        return [sorted(self.graph.neighbors(qubit)) for qubit in range(self.num_qubits)]

    @cached_property
    def distances(self) -> Array:
        """Couplers on a shortest path; ``num_qubits`` where there is none."""
        matrix = rx.distance_matrix(self.graph, null_value=float(self.num_qubits)).astype(np.int16)
        np.fill_diagonal(matrix, 0)
        return matrix

    @cached_property
    def working(self) -> list[int]:
        """The largest connected set of qubits."""
        parts = sorted(sorted(part) for part in rx.connected_components(self.graph))
        return max(parts, key=len)

    @property
    def is_connected(self) -> bool:
        """Whether couplers join all the qubits."""
        return len(self.working) == self.num_qubits

    @property
    def is_complete(self) -> bool:
        """Whether every pair of qubits is coupled."""
        return 2 * len(self.couplers) == self.num_qubits * (self.num_qubits - 1)

    def joins(self, mask: int) -> bool:
        """Whether the qubits of a mask all lie in one connected part."""
        if self.is_connected or not mask:
            return True
        qubits = list(ones(mask))
        return bool(self.distances[qubits[0], qubits].max() < self.num_qubits)

    def coupling_map(self) -> CouplingMap:
        """The couplers in both directions, on all the qubits."""
        coupling = CouplingMap()
        coupling.graph.add_nodes_from(range(self.num_qubits))
        coupling.graph.add_edges_from_no_data(
            [p for a, b in self.couplers for p in ((a, b), (b, a))]
        )
        return coupling

    def check_fits(self, count: int, subject: str = "the operator", unit: str = "modes") -> None:
        """Refuses more modes or qubits than the largest connected part holds."""
        if count > len(self.working):
            raise ValueError(
                f"{subject} has {count} {unit}, but the largest working part of {self.name} has "
                f"{len(self.working)} qubits. Choose a larger device or a smaller active space."
            )

    def subgraph(self, qubits: Sequence[int]) -> "DeviceGraph":
        """The graph among these qubits, with ``qubits[k]`` renamed k."""
        index = {qubit: k for k, qubit in enumerate(qubits)}
        couplers = {
            (index[a], index[b]): self.couplers[edge_of(a, b)]
            for a in qubits
            for b in self.neighbours[a]
            if index[a] < index.get(b, -1)
        }
        readout, idle = (tuple(row[q] for q in qubits if row) for row in (self.readout, self.idle))
        return DeviceGraph(self.name, couplers, readout, idle)

    def restricted(self, qubits: Sequence[int]) -> "DeviceGraph":
        """The graph with only the couplers among these qubits, which keep their names."""
        kept = set(qubits)
        couplers = {edge: error for edge, error in self.couplers.items() if kept.issuperset(edge)}
        return DeviceGraph(self.name, couplers, self.readout, self.idle)

    def __getstate__(self) -> dict[str, object]:
        return {field.name: getattr(self, field.name) for field in fields(self)}


def _filled_in(errors: Sequence[float | None]) -> tuple[float, ...]:
    """The errors, with a poor one for each that is missing. A device that reports none has 0."""
    known = [error for error in errors if error is not None]
    poor = float(np.quantile(known, _UNREPORTED_QUANTILE)) if known else 0.0
    return tuple(poor if error is None else error for error in errors)


def _check_size(num_qubits: int, limit: int) -> None:
    if not 1 <= num_qubits <= limit:
        raise ValueError(f"the device has {num_qubits} qubits, but must have from 1 to {limit}.")

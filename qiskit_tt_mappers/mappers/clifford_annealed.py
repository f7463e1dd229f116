"""The mapper that is fitted to given operators by a search over Clifford circuits."""

import warnings
from collections.abc import Iterable, Mapping
from operator import index
from typing import Any

from qiskit import QuantumCircuit

from qiskit_tt_mappers.algebra.foreign import library_of
from qiskit_tt_mappers.algebra.majoranas import Operator, check_operator, count_modes
from qiskit_tt_mappers.annealing.best_first import best_first
from qiskit_tt_mappers.annealing.clifford import LogSchedule, anneal_columns, gate_table
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.annealing.objective import COSTS, MAX_MODES, Objective
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.targets import Device
from qiskit_tt_mappers.documents import Document
from qiskit_tt_mappers.encodings.encoding import Encoding
from qiskit_tt_mappers.mappers.bonsai import BonsaiMapper
from qiskit_tt_mappers.mappers.encoding import EncodingMapper, TableMapper
from qiskit_tt_mappers.mappers.ternary_tree import PRESETS, TernaryTreeMapper

SEARCHES = ("annealing", "best_first")


class CliffordAnnealedMapper(TableMapper):
    """Conjugates a mapping by the Clifford that makes some operators lightest (arXiv:2502.11933).

    The search runs in the constructor, and never ends above its start. Ctrl-C stops it, with a
    warning, at the best mapping so far.

    Args:
        hamiltonian: A ``FermionicOp`` or ``MajoranaOp``, or a list or dict whose costs add up.
        preserve_fock: Keep each occupation state one bit string, and the vacuum |0…0⟩.
        seed: One seed gives one result, for any ``n_jobs``.
        effort: Scales the number of moves.
        n_jobs: joblib's workers. By default, all cores.
        cost: Total Pauli ``"weight"``; ``"weighted"`` by |coefficient|; or ``"steiner"``, the sum
            of 2s − k − 1 on ``device``.
        device: The device of the Steiner cost.
        start: Any n-qubit mapper of this package. By default, the cheapest preset tree.
        search: ``"annealing"`` or ``"best_first"``.
        gates: ``"pairs"``, the nine moves of a pair of qubits; or the paper's ``"cnot"``,
            ``"cnot_h"`` or ``"cnot_h_s"``.
        schedule: A ``LogSchedule``, in place of geometric cooling that is set from the input.
        progress: Show a progress bar. By default, in a terminal or notebook.

    Raises:
        TypeError: An operator or ``start`` is of another kind.
        ValueError: An option is unknown or contradicts another, or the operators are beyond 1,024
            modes or a million strings.

    Examples:
        >>> from qiskit_nature.second_q.operators import FermionicOp
        >>> exchange = FermionicOp({"+_0 +_1 -_2 -_3": 1, "+_3 +_2 -_1 -_0": 1})
        >>> CliffordAnnealedMapper(exchange, seed=1).cost <= 20
        True
    """

    def __init__(
        self,
        hamiltonian: Operator | Iterable[Operator] | Mapping[str, Operator],
        preserve_fock: bool = True,
        seed: int | None = None,
        effort: float = 1.0,
        n_jobs: int | None = None,
        *,
        cost: str = "weight",
        device: Device | None = None,
        start: EncodingMapper | None = None,
        search: str = "annealing",
        gates: str = "pairs",
        schedule: LogSchedule | None = None,
        progress: bool | None = None,
    ) -> None:
        settings = Settings(seed, effort, n_jobs, progress)
        if cost not in COSTS or search not in SEARCHES:
            raise ValueError(
                f"cost must be in {COSTS} and search in {SEARCHES}: {cost!r}, {search!r}."
            )
        if (cost == "steiner") != (device is not None):
            raise ValueError('the "steiner" cost needs a device, and no other cost takes one.')
        _check_start(start)
        table = gate_table(gates, preserve_fock, COSTS.index(cost))
        operators = _as_list(hamiltonian)
        size = max(*map(count_modes, operators), (start and start.num_modes) or 1)
        if size > MAX_MODES:
            raise ValueError(
                f"annealing is limited to {MAX_MODES:,} modes, but there are {size:,}."
            )
        starts: list[EncodingMapper] = [TernaryTreeMapper(preset) for preset in PRESETS]
        self._layout, graph = None, None
        if device is not None:
            starts.append(bonsai := BonsaiMapper(device))
            self._layout = (start if isinstance(start, BonsaiMapper) else bonsai).initial_layout(
                size
            )
            graph = DeviceGraph.of(device).subgraph(self._layout)
        if preserve_fock and start is not None and not start.encoding(size).is_diagonal:
            raise ValueError("the start does not preserve Fock states. Pass preserve_fock=False.")
        objective = Objective.of(operators, size, cost, graph)
        choices = (mapper.encoding(size) for mapper in ([start] if start else starts))
        first = min(choices, key=lambda encoding: objective.total(objective.columns(encoding)))
        columns = objective.columns(first)
        if search == "annealing":
            outcome = anneal_columns(objective, columns, table, settings, schedule)
        else:
            outcome = best_first(objective, columns, table, settings)
        if outcome.interrupted:
            warnings.warn(
                "the search was interrupted; keeping the best mapping so far.", stacklevel=2
            )
        super().__init__(objective.encoding(outcome.best.best))
        self._history = tuple(outcome.history)
        self._start: Encoding | None = first

    @property
    def history(self) -> tuple[float, ...]:
        """The cost of the start, and then the best cost after each round."""
        return self._history

    @property
    def cost(self) -> float:
        """The cost of this mapping."""
        return self._history[-1]

    @property
    def start(self) -> TableMapper | None:
        """The mapping that the search began with; None if a saved file does not record it."""
        return None if self._start is None else TableMapper(self._start)

    def circuit(self, start: EncodingMapper | None = None) -> QuantumCircuit:
        """The gates that turn the start into this mapping: ``map(op)`` is U·``start.map(op)``·U†.

        The search makes millions of moves. This is their product, written with O(n²) gates.

        Args:
            start: Any n-qubit mapper of this package. By default, the search's own.

        Returns:
            U, as H, S and CNOT gates.

        Raises:
            TypeError: ``start`` is another kind of mapper.
            ValueError: ``start`` has another size, or is needed since a saved file has none.
        """
        _check_start(start)
        if (start := start or self.start) is None:
            raise ValueError("this mapper's file does not record its start. Pass one.")
        return self.encoding().circuit_from(start.encoding(self.num_modes))

    def initial_layout(self, num_modes: int | None = None) -> list[int]:
        """Where the qubits belong, for a mapper that was fitted to a device.

        Args:
            num_modes: Not needed, and at most the mapper's own.

        Returns:
            The device qubit of each qubit, as ``transpile`` takes it.

        Raises:
            ValueError: The cost was not ``"steiner"``.
        """
        self._size(num_modes)
        if self._layout is None:
            raise ValueError('only a mapper annealed with cost="steiner" has a layout.')
        return list(self._layout)

    def _describe(self) -> Document:
        extra: Document = {
            "kind": "annealed",
            "history": list(self._history),
            "layout": self._layout,
        }
        if self._start is not None:
            extra["start"] = self._start.labels()
        return super()._describe() | extra

    @classmethod
    def _restore(cls, document: Document) -> "CliffordAnnealedMapper":
        mapper = cls.__new__(cls)
        TableMapper.__init__(mapper, Encoding.from_labels(document["majoranas"]))
        mapper._history = tuple(map(float, document["history"]))
        layout, start = document["layout"], document.get("start")
        mapper._start = None if start is None else Encoding.from_labels(start)
        mapper._layout = None if layout is None else list(map(index, layout))
        if not mapper._history or (layout is not None and len(set(layout)) != mapper.num_modes):
            raise ValueError("its history is empty, or its layout does not fit its modes.")
        return mapper


def _check_start(start: Any) -> None:
    if not isinstance(start, EncodingMapper | None):
        raise TypeError(f"start must be an n-qubit mapper of this package, not {start!r}.")


def _as_list(given: Any) -> list[Operator]:
    if isinstance(given, Operator) or library_of(given) or not isinstance(given, Iterable):
        return [check_operator(given)]
    if not (operators := list(given.values() if isinstance(given, Mapping) else given)):
        raise ValueError("there is no operator to anneal.")
    return [check_operator(operator) for operator in operators]

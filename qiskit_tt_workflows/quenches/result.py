"""What a quench returns: each quantity against time, beside its controls."""

import csv
import io
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.documents import Document, FilePath, write_atomically
from qiskit_tt_workflows.estimation.result import Estimate
from qiskit_tt_workflows.quenches.controls.choice import Controls
from qiskit_tt_workflows.quenches.figure import quench_figure
from qiskit_tt_workflows.quenches.observables import WHOLE_LATTICE, SiteObservables

_ARRAYS = ("values", "errors", "raw", "noiseless", "exact")
_CSV_COLUMNS = ("quantity", "label", "time", "value", "error", "raw", "noiseless", "exact")


@dataclass(frozen=True, eq=False)
class Curve:
    """One quantity against time.

    Each array has the shape (times, labels), or (times,) for a mean over the lattice. A control is
    NaN where there is none.

    Attributes:
        labels: Such as ``"site 3"`` or ``"sites 3-4"``.
        values: From the device, corrected for its noise.
        errors: One standard error of each value. It does not include the Trotter error.
        raw: From the same shots, with no correction.
        noiseless: Of the same circuits without noise, which is what ``values`` estimates.
        exact: Of the true evolution. ``noiseless − exact`` is the Trotter error.
    """

    labels: list[str]
    values: Array
    errors: Array
    raw: Array
    noiseless: Array
    exact: Array


class QuenchResult(Mapping[str, Curve]):
    """What ``run_quench`` returns: a ``Curve`` under each name that ``SiteObservables`` lists.

    Attributes:
        times: The measured times.
        steps: The Trotter steps to each.
        two_qubit_gates: In each time's circuit.
        signals: The share of the signal that the noise left at each time.
        reliable: False at a time where the signal was gone, and the values say nothing.
        control: A sentence on how the controls were found, or why there are none.
        approximate: Whether the controls are a converged approximation, and not exact.
        focus: The quantity and the site of the first curve that ``plot`` draws: the density of a
            hole or doublon, or else the middle site's magnetisation, or without spin its density.

    Raises:
        ValueError: The record of the quench in a saved file is damaged.
    """

    def __init__(self, *, _plan: Document, _rows: Sequence[Mapping[str, Estimate]]) -> None:
        try:
            observables = SiteObservables(**_plan["observables"])
            controls = Controls(**_plan["controls"])
            self.times = np.array(_plan["times"], float)
            self.steps = list(_plan["steps"])
            self.two_qubit_gates = list(_plan["two_qubit_gates"])
            self.focus = (str(_plan["focus"][0]), int(_plan["focus"][1]))
        except (LookupError, TypeError) as error:
            raise ValueError(f"the record of the quench is damaged: {error!r}.") from error
        if self.times.shape != (len(_rows),) or set(_rows[0]) != set(observables._polynomials):
            raise ValueError("the record of the quench is damaged: it does not fit the shots.")
        self.signals = np.array([row["density 0"].signal for row in _rows])
        self.reliable = np.array([row["density 0"].reliable for row in _rows])
        self.control = controls.note
        self.approximate = controls.approximate
        estimates = [observables.quantities(row) for row in _rows]
        missing = [math.nan] * len(observables._products)

        def padded(rows: list[list[float]], count: int) -> list[dict[str, dict[str, float]]]:
            whole = rows + [missing] * (count - len(rows))
            return [observables._from_products(row) for row in whole]

        smooth = padded(controls.exact, 1 + controls.subdivisions * len(self.times))
        noiseless = padded(controls.noiseless, len(self.times))
        self._smooth_times = np.linspace(0, self.times[-1], len(smooth))
        self._smooth = {name: _table(smooth, name) for name in estimates[0]}
        self._curves = {
            name: Curve(
                labels=list(by_label),
                values=_table(estimates, name, "value"),
                errors=_table(estimates, name, "error"),
                raw=_table(estimates, name, "raw"),
                noiseless=_table(noiseless, name),
                exact=self._smooth[name][controls.subdivisions :: controls.subdivisions],
            )
            for name, by_label in estimates[0].items()
        }

    def __repr__(self) -> str:
        return f"<QuenchResult at {len(self.times)} times to {self.times[-1]:g}: {', '.join(self)}>"

    def __getitem__(self, name: str) -> Curve:
        if name not in self._curves:
            raise KeyError(f"there is no quantity {name!r}, only {', '.join(self)}.")
        return self._curves[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._curves)

    def __len__(self) -> int:
        return len(self._curves)

    def plot(self) -> Any:
        """Draws the main curves with their error bars, and each site against time.

        Returns:
            The Matplotlib figure.
        """
        return quench_figure(
            times=self.times,
            reliable=self.reliable,
            curves=self._curves,
            smooth_times=self._smooth_times,
            smooth=self._smooth,
            focus=self.focus,
            approximate=self.approximate,
        )

    def to_dict(self) -> Document:
        """Everything as plain data.

        Returns:
            What JSON can hold. A control that does not exist is None.
        """
        quantities = {}
        for name, curve in self.items():
            plain = {key: _plain(getattr(curve, key)) for key in _ARRAYS}
            quantities[name] = {"labels": curve.labels, **plain}
        return {
            "times": self.times.tolist(),
            "steps": self.steps,
            "two_qubit_gates": self.two_qubit_gates,
            "signals": self.signals.tolist(),
            "reliable": self.reliable.tolist(),
            "control": self.control,
            "approximate": self.approximate,
            "quantities": quantities,
        }

    def save_csv(self, path: FilePath) -> None:
        """Writes a row for each quantity, label and time, atomically.

        Args:
            path: The file. Labels are quoted words, which a spreadsheet keeps as text.
        """
        text = io.StringIO()
        writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
        writer.writerow([*_CSV_COLUMNS, "reliable"])
        for name, curve in self.items():
            arrays = [getattr(curve, key).reshape(len(self.times), -1) for key in _ARRAYS]
            for column, label in enumerate(curve.labels):
                for row, time in enumerate(self.times.tolist()):
                    numbers = [float(array[row, column]) for array in arrays]
                    cells = ["" if math.isnan(number) else number for number in numbers]
                    writer.writerow([name, label, time, *cells, int(self.reliable[row])])
        write_atomically(path, text.getvalue().encode())


def _plain(array: Array) -> list[Any]:
    """Nested lists, with None for NaN."""
    entries = array.astype(object)
    entries[np.isnan(array)] = None
    return entries.tolist()


def _table(rows: Sequence[Mapping[str, Mapping[str, Any]]], name: str, field: str = "") -> Array:
    """One quantity at each time: the numbers themselves, or a field of the estimates."""
    table = np.array(
        [[getattr(x, field) if field else x for x in row[name].values()] for row in rows], float
    )
    return table[:, 0] if WHOLE_LATTICE in rows[0][name] else table

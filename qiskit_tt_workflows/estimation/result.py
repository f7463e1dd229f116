"""What ``estimate`` returns, and the errors of what is derived from several estimates."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array

WEAK_SIGNAL = 0.3
"""Below this, twins and the real state differ in more ways than the misfit can show."""


class SharedErrors(NamedTuple):
    """How an estimate's error is tied to those of the others from the same shots.

    Attributes:
        correlations: Of shape (operators, operators). The estimates of one row hold the same array.
        mixture: The estimate's error is Σ mixture[k] · (the error of operator k, scaled to 1).
    """

    correlations: Array
    mixture: dict[int, float]


@dataclass(frozen=True)
class Estimate:
    """An expectation value from a noisy device.

    Attributes:
        value: Corrected for the noise.
        error: One standard error, from the shots and the misfit together.
        raw: From the same shots of the real circuit, with no correction.
        classical: The best value that is known without the device. ``control`` says how.
        reference: The value in the reference state, such as Hartree-Fock's.
        misfit: The part of ``error`` that is due to the correction, and not to the shots.
        signal: The share of the signal that the noise left.
        reliable: False if the signal was gone. Then ``value`` is ``raw``, and ``error`` spans the
            operator's range.
        kept: The share of the real circuit's readings of occupations that were used.
        shots: How many were spent, over the whole series and with the calibration.
        control: What ``classical`` is: ``"exact"`` for the circuit without noise, ``"truncated"``
            to its 5,000 largest determinants, or the nearest ``"twin"``.
    """

    value: float
    error: float
    raw: float
    classical: float
    reference: float
    misfit: float
    signal: float
    reliable: bool
    kept: float
    shots: int
    control: str = "twin"

    # It is no field, so that an estimate still compares, prints and converts as plain numbers.
    _shared: ClassVar[Any] = None

    @property
    def warning(self) -> str | None:
        """Why the value should be doubted, if it should."""
        share = f"noise left {max(0, self.signal):.1%} of it"
        if not self.reliable:
            return (
                f"the signal is gone: {share}, which cannot be told from none. The value is "
                "uncorrected, and says nothing. Use fewer gates, more shots or a better device."
            )
        if self.signal < WEAK_SIGNAL:
            return (
                f"the signal is weak: {share}, so the error may be larger than stated. Use fewer "
                "gates or a better device."
            )
        return None


def tie_errors(estimates: Sequence[Estimate], covariances: Array) -> None:
    """Records in new estimates how their errors correlate. The scale of each row is ignored."""
    sizes = np.sqrt(np.maximum(np.diag(covariances), 0))
    sizes[sizes == 0] = 1
    correlations = covariances / np.outer(sizes, sizes)
    np.fill_diagonal(correlations, 1)
    for k, entry in enumerate(estimates):
        object.__setattr__(entry, "_shared", SharedErrors(correlations, {k: entry.error}))


def covariance(estimates: Sequence[Estimate]) -> Array:
    """The covariance matrix of some estimates' errors.

    Operators that were estimated together share their shots, so their errors are correlated.
    Estimates of different times or calls count as independent.

    Args:
        estimates: As ``estimate`` or ``connected_correlation`` returned them.

    Returns:
        A symmetric matrix, with each ``error`` squared on its diagonal.

    Raises:
        TypeError: An entry is not an ``Estimate``.
    """
    estimates = _checked(estimates)
    matrix = np.zeros((len(estimates),) * 2)
    rows: dict[int, list[int]] = {}
    for k, entry in enumerate(estimates):
        source = entry if entry._shared is None else entry._shared.correlations
        rows.setdefault(id(source), []).append(k)
    for places in rows.values():
        first = estimates[places[0]]
        if first._shared is None:
            matrix[np.ix_(places, places)] = first.error**2
            continue
        mixtures = [estimates[place]._shared.mixture for place in places]
        used = sorted(set().union(*mixtures))
        weights = np.array([[mixture.get(k, 0.0) for k in used] for mixture in mixtures])
        correlations = first._shared.correlations[np.ix_(used, used)]
        matrix[np.ix_(places, places)] = weights @ correlations @ weights.T
    return matrix


def connected_correlation(product: Estimate, first: Estimate, second: Estimate) -> Estimate:
    """⟨AB⟩ − ⟨A⟩⟨B⟩, with the error that follows from the covariances of the three.

    Args:
        product: The estimate of AB.
        first: That of A, from the same call and time.
        second: That of B. It may be ``first``.

    Returns:
        An estimate whose ``raw``, ``classical`` and ``reference`` are connected too.

    Raises:
        TypeError: An argument is not an ``Estimate``.
    """
    parts = _checked([product, first, second])
    slopes = np.array([1, -second.value, -first.value])
    matrix = covariance(parts)
    # The product of the two errors counts where both values are near 0.
    second_order = matrix[1, 1] * matrix[2, 2] + matrix[1, 2] ** 2
    first_order = max(0.0, float(slopes @ matrix @ slopes))
    error = math.sqrt(first_order + second_order)

    def connected(name: str) -> float:
        return getattr(product, name) - getattr(first, name) * getattr(second, name)

    result = replace(
        product,
        value=connected("value"),
        error=error,
        raw=connected("raw"),
        classical=connected("classical"),
        reference=connected("reference"),
        misfit=min(error, math.hypot(*(slopes * [entry.misfit for entry in parts]))),
        reliable=all(entry.reliable for entry in parts),
    )
    shared = [entry._shared for entry in parts]
    if first_order and all(s and s.correlations is shared[0].correlations for s in shared):
        mixture: dict[int, float] = {}
        for slope, own in zip(slopes * error / math.sqrt(first_order), shared, strict=True):
            for k, weight in own.mixture.items():
                mixture[k] = mixture.get(k, 0.0) + slope * weight
        object.__setattr__(result, "_shared", SharedErrors(shared[0].correlations, mixture))
    return result


def _checked(estimates: Sequence[Estimate]) -> list[Estimate]:
    listed = list(estimates)
    for entry in listed:
        if not isinstance(entry, Estimate):
            raise TypeError(f"expected estimates, not {type(entry).__name__}.")
    return listed

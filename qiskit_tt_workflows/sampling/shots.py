"""Occupations, one row a shot, from a Sampler or from samples that were taken before."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from qiskit.primitives import BaseSamplerV2, BitArray

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.mappers.samples import sample_rows
from transpiler_passes import CompiledAnsatz

MAX_SHOTS = 10_000_000
"""What one Runtime job may hold."""
_PUB_SHOTS = 100_000
"""A job is cut into pubs of this size, since devices limit the shots of one circuit."""


def take(compiled: CompiledAnsatz, sampler: BaseSamplerV2, shots: int) -> BitArray:
    """The readings of ``compiled.measured()``, from one job."""
    if not isinstance(sampler, BaseSamplerV2):
        raise TypeError(
            f"expected a BaseSamplerV2, not {type(sampler).__name__}. Wrap a backend as "
            "SamplerV2(backend), and pass samples that were taken before as samples=."
        )
    if compiled.circuit.parameters:
        raise ValueError("the circuit has unbound parameters. Pass compiled.with_angles(angles).")
    circuit = compiled.measured()
    pubs = [(circuit, None, min(_PUB_SHOTS, shots - k)) for k in range(0, shots, _PUB_SHOTS)]
    return BitArray.concatenate_shots([pub.data.meas for pub in sampler.run(pubs).result()])


def occupation_rows(samples: Any, compiled: CompiledAnsatz | None, num_modes: int) -> Array:
    """Samples as rows with mode 0 first. With ``compiled`` they are readings, to be decoded."""
    if isinstance(samples, Mapping):
        samples = _from_counts(samples)
    elif not isinstance(samples, BitArray):
        rows = np.asarray(samples)
        if rows.ndim != 2 or rows.dtype.kind not in "biuf" or not np.isin(rows, (0, 1)).all():
            raise TypeError(
                "samples must be a BitArray, counts, or an array of 0 and 1 with one row a shot."
            )
        samples = BitArray.from_bool_array(rows.astype(bool), order="little")
    if not samples.array.size:
        raise ValueError("the samples hold no shot.")
    if compiled is not None:
        samples = compiled.decode(samples)
    elif samples.num_bits != num_modes:
        raise ValueError(
            f"the samples have {samples.num_bits} bits, but the problem has {num_modes} modes. "
            "If they are readings of a compiled ansatz, pass that too."
        )
    return sample_rows(samples, num_modes)


def _from_counts(counts: Mapping[Any, Any]) -> BitArray:
    if not all(isinstance(key, str) and key and not key.strip("01") for key in counts):
        raise TypeError(
            "the keys of counts must be strings of 0 and 1. BitArray.from_counts converts others."
        )
    if not all(isinstance(n, int | np.integer) and n >= 0 for n in counts.values()):
        raise TypeError("counts must be whole numbers of shots, not probabilities.")
    if not 0 < sum(counts.values()) <= MAX_SHOTS:
        raise ValueError(f"the counts must hold from 1 to {MAX_SHOTS:,} shots.")
    widths = set(map(len, counts))
    if len(widths) > 1:
        raise ValueError(f"the keys of counts differ in length: {sorted(widths)}.")
    return BitArray.from_counts(dict(counts), widths.pop())

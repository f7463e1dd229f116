"""Samples in every form that users have them, as occupations with the alpha orbitals first.

*Readings* are the bits that a compiled circuit measures. *Occupations* are what they decode to.
Either is a boolean array of shape (shots, bits), with bit 0 first.
"""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from qiskit.primitives import BitArray, PrimitiveResult, PubResult

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.mappers.samples import sample_rows
from qiskit_tt_workflows.sampling.recovery import are_valid
from qiskit_tt_workflows.sampling.strings import to_strings
from qiskit_tt_workflows.sampling.subspace import StringHamiltonian
from transpiler_passes import CompiledAnsatz

MAX_SHOTS = 10_000_000
"""What one Runtime job may hold."""
BIT_ORDERS = ("little", "big")
"""As for ``BitArray.to_bool_array``: little has bit 0 first, and big has it last."""

_JUDGED_SHOTS = 2000
"""The shots by which two ways to read the samples are compared."""
_FAR_MORE_VALID = 3.0
"""Another reading is far more likely if it has this many times the valid shots."""
_FEWEST_VALID = 10
"""With fewer valid shots than this, a reading says nothing."""
_FAR_LOWER = 1.5
"""It is so too if its determinants are lower in energy by this many standard deviations. Less
would also warn of hot states, and more would miss small molecules."""


def per_circuit(samples: Any, num_circuits: int) -> list[Any]:
    """One entry for each circuit, or for each set of occupations if there is no circuit."""
    if isinstance(samples, PrimitiveResult | PubResult):
        samples = [samples]
    is_list = isinstance(samples, list | tuple) and len(samples) > 0
    if is_list and all(isinstance(entry, PrimitiveResult | PubResult) for entry in samples):
        return _from_results(samples, num_circuits)
    is_one_table = not is_list or not (
        isinstance(samples[0], BitArray | Mapping) or np.ndim(samples[0]) == 2
    )
    entries = [samples] if is_one_table else list(samples)
    if num_circuits == 1:
        return entries
    if num_circuits and len(entries) != num_circuits:
        raise ValueError(
            f"each of the {num_circuits} circuits has a mapping of its own, so samples must be a "
            f"list with one entry for each, not {len(entries)}. To pool decoded samples, leave "
            "the circuits out."
        )
    return entries


def _from_results(results: Sequence[Any], num_circuits: int) -> list[BitArray]:
    """The readings in a Sampler's results. Each circuit has equally many pubs, in a row."""
    pubs = [pub for r in results for pub in (r if isinstance(r, PrimitiveResult) else [r])]
    readings = [pub.join_data() for pub in pubs]
    if num_circuits <= 1:
        return readings
    each, left_over = divmod(len(readings), num_circuits)
    if left_over or not each:
        raise ValueError(
            f"the results have {len(readings)} pubs, which do not share out among {num_circuits} "
            "circuits. Pass the results of all the jobs, in the order in which they were sent."
        )
    starts = range(0, len(readings), each)
    return [BitArray.concatenate_shots(readings[start : start + each]) for start in starts]


def is_plain_array(samples: Any) -> bool:
    """Whether the samples are in a form that does not say where bit 0 is."""
    return not isinstance(samples, BitArray | Mapping)


def occupation_rows(
    samples: Any,
    compiled: CompiledAnsatz | None,
    num_modes: int,
    *,
    bit_order: str = "little",
    spin_order: str = "blocked",
) -> Array:
    """One circuit's readings, or else occupations, as occupations with the alpha orbitals first."""
    if isinstance(samples, Mapping):
        samples = _from_counts(samples)
    elif is_plain_array(samples):
        samples = _from_array(samples, bit_order)
    if not samples.array.size:
        raise ValueError("the samples hold no shot.")
    if compiled is not None:
        samples = compiled.decode(samples)
    elif samples.num_bits != num_modes:
        raise ValueError(
            f"the samples have {samples.num_bits} bits, but the problem has {num_modes} modes. "
            "If they are readings of a compiled ansatz, pass that too."
        )
    rows = sample_rows(samples, num_modes)
    return rows if spin_order == "blocked" else np.hstack([rows[:, 0::2], rows[:, 1::2]])


def _from_array(samples: Any, bit_order: Any) -> BitArray:
    rows = np.asarray(samples)
    if rows.ndim != 2 or rows.dtype.kind not in "biuf" or not np.isin(rows, (0, 1)).all():
        raise TypeError(
            "samples must be a BitArray, counts, or an array of 0 and 1 with one row a shot."
        )
    return BitArray.from_bool_array(rows.astype(bool), order=bit_order)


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


def warn_if_misread(hamiltonian: StringHamiltonian, rows: Array, other: Array, advice: str) -> None:
    """Warns if the ``other`` way to read the same shots is far more likely to be the right one."""
    used_energies = _valid_energies(hamiltonian, rows)
    other_energies = _valid_energies(hamiltonian, other)
    if len(other_energies) < _FEWEST_VALID:
        return
    if len(other_energies) > _FAR_MORE_VALID * max(len(used_energies), _FEWEST_VALID / 2):
        evidence = "far more of them have the right electrons"
    elif _is_far_lower(other_energies, used_energies):
        evidence = "their energies are far lower"
    else:
        return
    warnings.warn(f"the samples seem to be misread: {evidence} if {advice}.", stacklevel=4)


def _is_far_lower(other: Array, used: Array) -> bool:
    if not _FEWEST_VALID <= len(used) < _FAR_MORE_VALID * len(other):
        return False
    scatter = np.sqrt((other.var() + used.var()) / 2)
    rounding = 1e-9 * abs(used).max()
    return used.mean() - other.mean() > _FAR_LOWER * scatter + rounding


def _valid_energies(hamiltonian: StringHamiltonian, rows: Array) -> Array:
    """The energies of the valid determinants among some evenly spaced shots."""
    judged = rows[:: -(-len(rows) // _JUDGED_SHOTS)]
    alpha, beta = map(to_strings, np.hsplit(judged[are_valid(hamiltonian, judged)], 2))
    each = np.arange(len(alpha))
    return hamiltonian.diagonal((alpha, beta), (each, each))

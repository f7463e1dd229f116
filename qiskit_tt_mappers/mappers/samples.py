"""Qiskit's packed samples as boolean rows, and back."""

from collections.abc import Callable

import numpy as np
from qiskit.primitives import BitArray

from qiskit_tt_mappers.algebra.bits import Array


def sample_rows(samples: BitArray, num_bits: int) -> Array:
    """All the shots as boolean rows, bit 0 first.

    Args:
        samples: The samples, of any shape.
        num_bits: The width that they must have.

    Returns:
        One row for each shot.

    Raises:
        TypeError: They are not a ``BitArray``.
        ValueError: They have another width.
    """
    if not isinstance(samples, BitArray):
        raise TypeError(
            f"samples must be a BitArray, not {type(samples).__name__}. "
            "BitArray.from_counts converts counts."
        )
    if samples.num_bits != num_bits:
        raise ValueError(f"the samples have {samples.num_bits} bits, but {num_bits} are expected.")
    as_bytes = samples.array.reshape(-1, samples.array.shape[-1])[:, ::-1]
    return np.unpackbits(as_bytes, axis=1, count=num_bits, bitorder="little").view(bool)


def convert_samples(
    samples: BitArray, num_bits: int, convert: Callable[[Array], Array]
) -> BitArray:
    """Applies a function of boolean rows to every shot.

    Args:
        samples: The samples, of any shape.
        num_bits: The width that they must have.
        convert: Takes all the rows at once, and returns as many.

    Returns:
        The new rows, in the shape of the samples.

    Raises:
        TypeError: They are not a ``BitArray``.
        ValueError: They have another width.
    """
    rows = convert(sample_rows(samples, num_bits))
    shaped = rows.reshape(*samples.shape, samples.num_shots, rows.shape[1])
    return BitArray.from_bool_array(shaped, order="little")

"""From a Sampler's readings to the occupations of the modes."""

import numpy as np
from qiskit.primitives import BitArray

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.mappers.samples import convert_samples
from transpiler_passes.results.measuring import FinalMapping


def decode_samples(samples: BitArray, mapping: FinalMapping) -> BitArray:
    """Shots of the same shape, in which bit j is mode j."""
    read = mapping.read

    def occupations(rows: Array) -> Array:
        """From (shots, read qubits) to (shots, modes)."""
        readings = np.zeros((len(rows), mapping.code.num_modes), bool)
        readings[:, read] = rows
        readings[:, list(mapping.constant)] = False
        return mapping.code.occupations(readings)

    return convert_samples(samples, len(read), occupations)

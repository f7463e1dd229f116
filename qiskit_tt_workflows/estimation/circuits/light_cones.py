"""How much of each coupler's noise reaches each reading."""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_workflows.estimation.circuits.gates import Rows


class LightCones(NamedTuple):
    """The two-qubit gates in the past of each reading.

    Attributes:
        couplers: The pairs of qubits that have gates, lower qubit first.
        gates: Of shape (qubits that are read, couplers): how many of that coupler's gates the
            reading depends on, each counted by the share of the reading that passes through it.
    """

    couplers: list[tuple[int, int]]
    gates: Array

    @classmethod
    def of(cls, rows: Rows, read: list[int]) -> "LightCones":
        """Follows each reading back in time, and lets each gate share it between its two qubits.

        That is a rough picture of how an observable spreads. It only has to tell which readings
        suffer alike, since the amount is fitted to the shots.
        """
        nowhere = np.zeros(len(read))
        shares = dict(zip(read, np.eye(len(read)), strict=True))
        counts: dict[tuple[int, int], Array] = {}
        for _, qubits, _ in reversed(rows):
            if len(qubits) == 2:
                coupler = (min(qubits), max(qubits))
                passing = shares.get(qubits[0], nowhere) + shares.get(qubits[1], nowhere)
                counts[coupler] = counts.get(coupler, nowhere) + passing
                shares.update(dict.fromkeys(qubits, passing / 2))
        couplers = sorted(counts)
        gates = np.array([counts[coupler] for coupler in couplers]).reshape(-1, len(read))
        return cls(couplers=couplers, gates=gates.T)

"""Any operations as the generators of an ansatz, one by one, for the frame search."""

import numpy as np
from qiskit.circuit import ParameterExpression

from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.ansatz.operations import ModeCircuit, Operation, OrbitalRotation
from transpiler_passes.orbital_frames.generators import ansatz_of
from transpiler_passes.orbital_frames.mesh import decomposed
from transpiler_passes.orbital_frames.tiers import rotate

_CUT = 1e-14
"""An amplitude of an orbital rotation up to this size is rounding error, and gets no gate."""


def translated(circuit: ModeCircuit) -> tuple[FermionicAnsatz, float]:
    """The ansatz, and a bound on what the splitting of large rotations moved its state by."""
    operations: list[Operation] = []
    distance = 0.0
    for operation in circuit.operations:
        if not isinstance(operation, OrbitalRotation) or len(operation.modes) <= 2:
            operations.append(operation)
            continue
        own_modes = tuple(range(len(operation.modes)))
        gates = decomposed(operation._replace(modes=own_modes), _CUT)
        undone = operation.matrix.conj().T.copy()
        rotate(undone, gates)
        # A rotation near the identity moves any state by at most the sum of its eigenphases.
        distance += float(np.linalg.norm(undone - np.eye(len(own_modes)), "nuc"))
        for modes, matrix in gates:
            operations.append(OrbitalRotation(tuple(operation.modes[k] for k in modes), matrix))
    return ansatz_of(ModeCircuit(circuit.num_modes, circuit.occupied, operations)), distance


def strengths(ansatz: FermionicAnsatz) -> list[float]:
    """For each generator, the most that leaving it out moves the state. Symbolic ones give ∞."""
    return [
        np.inf
        if isinstance(angle, ParameterExpression)
        else abs(angle) * sum(abs(weight) for mask, weight in terms if mask)
        for terms, angle in zip(ansatz.terms, ansatz.angles, strict=True)
    ]


def without_weak_generators(ansatz: FermionicAnsatz, allowed: float) -> FermionicAnsatz:
    """The ansatz with the angle 0 for its weakest generators, as far as the distance allows."""
    sizes = np.array(strengths(ansatz))
    weakest_first = np.argsort(sizes, kind="stable")
    dropped = set(weakest_first[np.cumsum(sizes[weakest_first]) <= allowed].tolist())
    if not dropped:
        return ansatz
    return ansatz.with_angles([0.0 if k in dropped else a for k, a in enumerate(ansatz.angles)])

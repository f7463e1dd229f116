"""Shots of a large part, from Aer, which follows random histories of the noise.

Aer gets the same channels as the density matrix, as Kraus operators, so the shots have the same
distribution. A block is one operation, which is several times quicker than gate by gate.
"""

import itertools
import math
from collections.abc import Callable
from functools import cache, reduce
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Instruction

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.extras import require
from qiskit_tt_workflows.estimation.simulation.noise import DeviceNoise
from qiskit_tt_workflows.estimation.simulation.parts import (
    Bindings,
    CircuitPart,
    block_matrices,
    product,
)
from qiskit_tt_workflows.estimation.simulation.sizes import SimulationMethod

_NEGLIGIBLE = 1e-12
"""A Kraus operator with a smaller chance is only rounding error."""
_SECONDS_A_CALL = 2.0
"""Aer gets about this much work at a time. Less moves the progress bar more often, and costs more
in handing the circuit over."""
_PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


def sample_trajectories(
    part: CircuitPart,
    bindings: Bindings,
    *,
    shots: int,
    method: SimulationMethod,
    noise: DeviceNoise,
    random: np.random.Generator,
    advance: Callable[[float], None],
) -> Array:
    """The readings, as booleans of shape (rows, shots, readings).

    Args:
        part: What is simulated.
        bindings: Its rows of parameter values.
        shots: For each row.
        method: One of Aer's, with its forecast for all rows.
        noise: For the errors of the readings.
        random: Seeds Aer, and misreads.
        advance: It is told each share of the work as it is done.
    """
    aer = require("qiskit_aer", f"Simulating {len(part.qubits)} connected qubits")
    simulator = aer.AerSimulator(method=method.name, fusion_enable=False)
    wires = [part.qubits.index(qubit) for qubit in part.read]
    num_rows = len(bindings.values)
    shots_a_call = max(1, int(_SECONDS_A_CALL * num_rows * shots / method.seconds))
    readings = np.empty((num_rows, shots, len(part.read)), bool)
    for row in range(num_rows):
        circuit = _kraus_circuit(part, bindings.rows([row]))
        for start in range(0, shots, shots_a_call):
            count = min(shots_a_call, shots - start)
            if method.shots_per_history == 1:
                drawn = _own_histories(simulator, circuit, wires, count, random)
            else:
                drawn = _shared_histories(
                    simulator, circuit, wires, count, random, method.shots_per_history
                )
            readings[row, start : start + count] = drawn
            advance(count / (shots * num_rows))
    up, down = np.array([noise.misreadings(qubit) for qubit in part.read]).T
    return readings ^ (random.random(readings.shape) < np.where(readings, down, up))


def _own_histories(
    simulator: Any,
    circuit: QuantumCircuit,
    wires: list[int],
    shots: int,
    random: np.random.Generator,
) -> Array:
    """Independent shots, of shape (shots, wires)."""
    measured = circuit.copy()
    measured.measure(wires, range(len(wires)))
    seed = int(random.integers(1 << 62))
    result = simulator.run(measured, shots=shots, memory=True, seed_simulator=seed).result()
    return np.array([[bit == "1" for bit in word[::-1]] for word in result.get_memory()])


def _shared_histories(
    simulator: Any,
    circuit: QuantumCircuit,
    wires: list[int],
    shots: int,
    random: np.random.Generator,
    shots_per_history: int,
) -> Array:
    """The same, but several shots are drawn from the final state of each history."""
    saved = circuit.copy()
    saved.save_probabilities(wires, pershot=True)
    histories = math.ceil(shots / shots_per_history)
    seed = int(random.integers(1 << 62))
    result = simulator.run(saved, shots=histories, seed_simulator=seed).result()
    distributions = result.data()["probabilities"]
    each = math.ceil(shots / len(distributions))  # Without noise, Aer runs only one history.
    drawn = [random.choice(len(own), each, p=own / own.sum()) for own in distributions]
    outcomes = random.permutation(np.concatenate(drawn))[:shots]
    return (outcomes[:, None] >> np.arange(len(wires)) & 1).astype(bool)


def _kraus_circuit(part: CircuitPart, bindings: Bindings) -> QuantumCircuit:
    """The part at one row of values, on qubits of its own, without its measurements."""
    wires = {qubit: wire for wire, qubit in enumerate(part.qubits)}
    circuit = QuantumCircuit(len(part.qubits), len(part.read))
    for block in part.blocks:
        matrix = block_matrices(block, bindings)[0]
        circuit.append(_instruction(matrix), [wires[qubit] for qubit in block.qubits], copy=False)
    for qubit in part.read:
        matrix = product(part.tails.get(qubit, []), bindings)[0]
        circuit.append(_instruction(matrix), [wires[qubit]], copy=False)
    return circuit


def _instruction(matrix: Array) -> Instruction:
    """A channel for Aer. Without noise it is a unitary, so that one history serves all shots."""
    operators = kraus_operators(matrix)
    num_qubits = len(operators[0]).bit_length() - 1
    return Instruction("unitary" if len(operators) == 1 else "kraus", num_qubits, 0, operators)


def kraus_operators(matrix: Array) -> list[Array]:
    """The Kraus operators of a Pauli transfer matrix, the likeliest first, as Aer tries them.

    They are the eigenvectors of the Choi matrix Σ R(i, j)·P(i) ⊗ P(j)ᵀ / dimension.
    """
    paulis = _pauli_strings(len(matrix))
    dimension = paulis.shape[1]
    flat = paulis.reshape(len(paulis), -1)
    by_factor = (flat.T @ matrix @ flat.conj()).reshape((dimension,) * 4)
    choi = by_factor.transpose(0, 2, 1, 3).reshape(matrix.shape) / dimension
    weights, vectors = np.linalg.eigh(choi)
    kept = np.flatnonzero(weights > _NEGLIGIBLE)[::-1]
    return [np.sqrt(weights[k]) * vectors[:, k].reshape(dimension, dimension) for k in kept]


@cache
def _pauli_strings(count: int) -> Array:
    """The 4 or 16 Pauli matrices, in the order of a transfer matrix's rows."""
    factors = itertools.product(_PAULIS, repeat=1 if count == 4 else 2)
    return np.array([reduce(np.kron, own) for own in factors])

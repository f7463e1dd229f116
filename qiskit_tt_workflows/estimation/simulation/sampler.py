"""A noisy Sampler that needs no account: an exact density matrix on the qubits that are used.

The state is held as its Pauli expectation values, on which each noisy gate is a real matrix.
Circuits that differ only after each qubit's last two-qubit gate share one simulation.
"""

from collections.abc import Iterable
from functools import lru_cache, reduce
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.library import RZZGate
from qiskit.primitives import (
    BaseSamplerV2,
    BitArray,
    DataBin,
    PrimitiveJob,
    PrimitiveResult,
    SamplerPubLike,
    SamplerPubResult,
)
from qiskit.primitives.containers.sampler_pub import SamplerPub
from qiskit.quantum_info import PTM, Operator

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.devices.targets import Device, as_target, device_name
from qiskit_tt_workflows.estimation.simulation.noise import DeviceNoise

MAX_QUBITS = 11
"""A state of 11 qubits has 32 MB, and each gate on it takes about 30 ms."""
_CACHE_BYTES = 1 << 28
_DEFAULT_SHOTS = 1024


class NoisySampler(BaseSamplerV2):
    """Samples under the noise that Aer's ``NoiseModel.from_backend`` gives a device.

    Each gate is followed by depolarisation and by thermal relaxation, which add up to its reported
    error, and each reading can flip. A device that reports no errors gets a Heron's typical ones.

    Args:
        device: A backend, target or coupling map.
        seed: Fixes the shots.
        scale: Multiplies every error and every gate's duration.
        zz_angle: Adds RZZ by this angle after each two-qubit gate, as a coherent error.
        readout_bias: From −1 to 1. A 1 is misread (1 + bias) times as often as reported, and a 0
            (1 − bias) times as often.

    Attributes:
        calibrated: Whether the errors are the device's own.

    Raises:
        ValueError: ``scale`` is negative, or ``readout_bias`` is out of its range.
    """

    def __init__(
        self,
        device: Device,
        *,
        seed: int | None = None,
        scale: float = 1.0,
        zz_angle: float = 0.0,
        readout_bias: float = 0.0,
    ) -> None:
        if not (scale >= 0 and abs(readout_bias) <= 1):
            raise ValueError("scale must be 0 or more, and readout_bias from −1 to 1.")
        self._target, self._name = as_target(device), device_name(device)
        self._noise = DeviceNoise(self._target, scale, readout_bias)
        self.calibrated = self._noise.calibrated
        self._coherent = PTM(RZZGate(zz_angle)).data.real
        self._random = np.random.default_rng(seed)
        self._states: dict[tuple[Any, bytes], Array] = {}

    def run(self, pubs: Iterable[SamplerPubLike], *, shots: int | None = None) -> PrimitiveJob:
        """Samples circuits that end in their measurements.

        Args:
            pubs: As for any Sampler.
            shots: For the pubs that name none.

        Returns:
            A job that has already finished.

        Raises:
            ValueError: A circuit uses more than ``MAX_QUBITS`` qubits or a gate that the device
                lacks, or goes on after a measurement.
        """
        results = [self._sample(SamplerPub.coerce(pub, shots or _DEFAULT_SHOTS)) for pub in pubs]
        job = PrimitiveJob(PrimitiveResult, results)
        job._submit()
        return job

    def _sample(self, pub: SamplerPub) -> SamplerPubResult:
        circuit = pub.circuit
        values = pub.parameter_values.as_array(circuit.parameters)
        chances = self.probabilities(circuit, values.reshape(pub.size, circuit.num_parameters))
        outcomes = np.empty((pub.size, pub.shots), np.uint16)
        for row, chance in zip(outcomes, chances, strict=True):
            row[:] = np.arange(len(chance)).repeat(self._random.multinomial(pub.shots, chance))
            self._random.shuffle(row)
        written = [i.clbits[0] for i in circuit.data if i.name == "measure"]
        data, table = {}, np.arange(chances.shape[1])
        for register in circuit.cregs:
            columns = [
                table >> written.index(b) & 1 if b in written else 0 * table for b in register
            ]
            packed = np.packbits(np.array(columns, bool).T, axis=1, bitorder="little")[:, ::-1]
            shaped = packed[outcomes].reshape(*pub.shape, pub.shots, -1)
            data[register.name] = BitArray(shaped, register.size)
        return SamplerPubResult(DataBin(**data, shape=pub.shape), {"shots": pub.shots})

    def probabilities(self, circuit: QuantumCircuit, values: Array) -> Array:
        """The exact distribution of the readings.

        Args:
            circuit: It ends in its measurements. The k-th of them is bit k of an outcome.
            values: A row of parameter values for each distribution.

        Returns:
            A row of probabilities for each row of values.

        Raises:
            ValueError: As for ``run``.
        """
        body, tails, read = self._split(circuit)
        columns = {parameter: k for k, parameter in enumerate(circuit.parameters)}
        inner = {p for run in body for *_, angles in run for a in angles for p in _parameters(a)}
        keys = [row.tobytes() for row in values[:, sorted(columns[p] for p in inner)]]
        shape = hash(repr([(n, q, list(map(str, a))) for run in body for n, _, q, a in run]))
        used = sorted({*read, *tails})
        rows = [
            self._noise.reading(q) @ self._product(tails.get(q, []), columns, values) for q in read
        ]
        rows = [np.broadcast_to(row, (len(values), 2, 4)) for row in rows]
        firsts = {key: k for k, key in reversed(list(enumerate(keys)))}
        new = [k for key, k in firsts.items() if ((shape, *used), key) not in self._states]
        matrices = [self._fused(run, columns, values[new]) for run in body] if new else []
        result = np.empty((len(values), 1 << len(read)))
        known = {key: self._states.get(((shape, *used), key)) for key in firsts}
        for key, first in firsts.items():
            if (state := known.pop(key)) is None:
                own = [matrix[new.index(first) % len(matrix)] for matrix in matrices]
                state = _evolve(own, [run[-1][2] for run in body], used)
                if sum(entry.nbytes for entry in self._states.values()) > _CACHE_BYTES:
                    self._states.clear()
                self._states[(shape, *used), key] = state
            marginal = state[tuple(slice(None) if q in read else 0 for q in used)]
            marginal = marginal.transpose([sorted(read).index(q) for q in reversed(read)]).copy()
            for k in (k for k in range(first, len(keys)) if keys[k] == key):
                vector = marginal
                for row in reversed(rows):
                    vector = vector.reshape(4, -1).T @ row[k].T
                result[k] = np.maximum(vector.ravel(), 0)
        return result / result.sum(axis=1, keepdims=True)

    def _split(self, circuit: QuantumCircuit) -> tuple[list[list], dict[int, list], list[int]]:
        """Runs of gates that end in a two-qubit gate, each qubit's last gates, and the readings."""
        place = {qubit: k for k, qubit in enumerate(circuit.qubits)}
        tails: dict[int, list] = {}
        body, read = [], list[int]()
        for instruction in (i for i in circuit.data if not i.is_directive()):
            name, qubits = instruction.name, tuple(place[qubit] for qubit in instruction.qubits)
            gate = (name, instruction.operation, qubits, instruction.params)
            if not self._target.instruction_supported(name, qubits):
                raise ValueError(f"{self._name} has no {name} on qubits {qubits}.")
            if set(qubits) & set(read) or len(qubits) > 2 or name in ("reset", "delay"):
                raise ValueError(
                    f"{name} on {qubits} cannot be simulated there. Use Aer's Sampler."
                )
            if name == "measure":
                read.append(qubits[0])
            elif len(qubits) == 1:
                tails.setdefault(qubits[0], []).append(gate)
            else:
                body.append([*tails.get(qubits[0], ()), *tails.get(qubits[1], ()), gate])
                tails |= {qubit: [] for qubit in qubits}
        check_size(len({*read, *tails}))
        return body, tails, read

    def _fused(self, run: list, columns: dict, values: Array) -> Array:
        first, second = (
            self._product([gate for gate in run if gate[2] == (qubit,)], columns, values)
            for qubit in run[-1][2]
        )
        both = second[:, :, None, :, None] * first[:, None, :, None, :]
        return self._coherent @ self._product(run[-1:], columns, values) @ both.reshape(-1, 16, 16)

    def _product(self, gates: list, columns: dict, values: Array) -> Array:
        """The noisy gates' matrix for each row of values, or one matrix if it is the same."""
        matrices = []
        for name, operation, qubits, angles in gates:
            table = np.array([_evaluate(a, columns, values) for a in angles]).reshape(
                -1, len(values)
            )
            if name == "rz":
                ideal = np.tile(np.eye(4), (len(values), 1, 1))
                cos, sin = np.cos(table[0]), np.sin(table[0])
                ideal[:, 1, 1], ideal[:, 1, 2], ideal[:, 2, 1], ideal[:, 2, 2] = cos, -sin, sin, cos
            else:
                own = table.T.tolist() if angles else [[]]
                ideal = np.array([_transfer(operation.base_class, *row) for row in own])
            matrices.append(self._noise.gate(name, qubits) @ ideal)
        return reduce(lambda a, b: b @ a, matrices) if gates else np.eye(4)[None]


def check_size(num_qubits: int) -> None:
    """Refuses a circuit on more qubits than a density matrix can hold."""
    if num_qubits > MAX_QUBITS:
        raise ValueError(
            f"the circuit uses {num_qubits} qubits, but the local simulator holds {MAX_QUBITS}. "
            "Choose a smaller active space or fewer gates, or run on a device."
        )


def _evolve(matrices: list[Array], pairs: list[tuple[int, ...]], used: list[int]) -> Array:
    """The state, with an axis for each used qubit. A qubit joins it at its first gate."""
    state, axes, zero = np.ones(()), list[int](), np.array([1.0, 0, 0, 1])
    for matrix, pair in [*zip(matrices, pairs, strict=True), (None, tuple(used))]:
        for qubit in (qubit for qubit in pair if qubit not in axes):
            state, axes = np.multiply.outer(zero, state), [qubit, *axes]
        if matrix is not None:
            order = [*pair[::-1], *(qubit for qubit in axes if qubit not in pair)]
            moved = state.transpose([axes.index(qubit) for qubit in order]).reshape(16, -1)
            state, axes = (matrix @ moved).reshape(state.shape), order
    return state.transpose([axes.index(qubit) for qubit in used])


@lru_cache(maxsize=4096)
def _transfer(kind: type, *angles: float) -> Array:
    return PTM(Operator(kind(*angles))).data.real


def _parameters(angle: Any) -> Any:
    return getattr(angle, "parameters", ())


def _evaluate(angle: Any, columns: dict, values: Array) -> Array:
    if isinstance(angle, Parameter):
        return values[:, columns[angle]]
    if not (own := _parameters(angle)):
        return np.full(len(values), float(angle))
    return np.array([float(angle.bind({p: row[columns[p]] for p in own})) for row in values])

"""A noisy Sampler that needs no account.

It splits a circuit into the parts that no gate joins, and simulates each by the quickest method:
a density matrix, or Aer's trajectories on a state vector or a matrix product state.
"""

import math
import operator
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.primitives import (
    BaseSamplerV2,
    BitArray,
    DataBin,
    PrimitiveResult,
    SamplerPubLike,
    SamplerPubResult,
)
from qiskit.primitives.containers.sampler_pub import SamplerPub
from qiskit.transpiler import Target

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.devices.targets import Device, as_target, device_name
from qiskit_tt_workflows.estimation.simulation import sizes
from qiskit_tt_workflows.estimation.simulation.channels import ExtraNoise, NoisyDevice
from qiskit_tt_workflows.estimation.simulation.density import DensitySimulator, distinct_bodies
from qiskit_tt_workflows.estimation.simulation.finished import FinishedJob
from qiskit_tt_workflows.estimation.simulation.noise import DeviceNoise
from qiskit_tt_workflows.estimation.simulation.parts import Bindings, CircuitPart
from qiskit_tt_workflows.estimation.simulation.trajectories import sample_trajectories
from qiskit_tt_workflows.estimation.waiting import WaitReport, in_words

_DEFAULT_SHOTS = 1024
_MAX_DISTRIBUTION_BITS = 20
"""``probabilities`` returns 2^readings numbers for each row, so it takes no more readings."""


class _Workload(NamedTuple):
    """A pub, ready to be simulated: its parts, and the method for each."""

    pub: SamplerPub
    bindings: Bindings
    parts: list[CircuitPart]
    methods: list[sizes.SimulationMethod]
    read: list[int]


class NoisySampler(BaseSamplerV2):
    """Samples under the noise that Aer's ``NoiseModel.from_backend`` gives a device.

    Each gate is followed by depolarisation and by thermal relaxation, which add up to its reported
    error, and each reading can flip. Where a device reports no error it gets a Heron's typical one.
    Every shot is drawn from the exact distribution, whichever method simulates it.

    Args:
        device: A backend, target or coupling map.
        seed: Fixes the shots.
        scale: Multiplies every reported error and every rate of decay.
        zz_angle: Adds RZZ by this angle after each two-qubit gate, as a coherent error.
        readout_bias: From −1 to 1. A 1 is misread (1 + bias) times as often as reported, and a 0
            (1 − bias) times as often.
        idle_decay: Lets qubits relax by their T1 and T2 while they wait.
        crosstalk: After each two-qubit gate, adds RZZ by this angle between each of its qubits and
            their other neighbours in use. Between parts that no gate joins it acts as dephasing.
        detuning: In hertz. Each qubit gets a fixed error in frequency, of this size on average,
            which turns it while it waits. Dynamical decoupling undoes that.
        shots_per_history: On a state vector, draws this many shots from each random history of the
            noise. That is as many times quicker. Means stay right, but shots are not independent.
        max_seconds: A job that is forecast to take longer is refused.
        progress: Show a forecast and a progress bar. By default, in a terminal or notebook.

    Attributes:
        calibrated: Whether the errors are the device's own.
        target: The device's target.
        has_idle_noise: Whether waiting harms a qubit.

    Raises:
        ValueError: ``scale`` is negative, ``readout_bias`` or ``shots_per_history`` is out of its
            range, or a number is not finite.
    """

    def __init__(
        self,
        device: Device,
        *,
        seed: int | None = None,
        scale: float = 1.0,
        zz_angle: float = 0.0,
        readout_bias: float = 0.0,
        idle_decay: bool = False,
        crosstalk: float = 0.0,
        detuning: float = 0.0,
        shots_per_history: int = 1,
        max_seconds: float = sizes.MAX_SECONDS,
        progress: bool | None = None,
    ) -> None:
        if not (scale >= 0 and abs(readout_bias) <= 1 and max_seconds > 0):
            raise ValueError(
                "scale must be 0 or more, readout_bias from −1 to 1, and max_seconds above 0."
            )
        if not all(map(math.isfinite, (scale, zz_angle, crosstalk, detuning))):
            raise ValueError("scale, zz_angle, crosstalk and detuning must be finite.")
        if operator.index(shots_per_history) < 1:
            raise ValueError(f"shots_per_history must be 1 or more, not {shots_per_history}.")
        self._shots_per_history = shots_per_history
        self.target: Target = as_target(device)
        noise = DeviceNoise(self.target, scale, readout_bias)
        extra = ExtraNoise(
            zz_angle=zz_angle, idle_decay=idle_decay, crosstalk=crosstalk, detuning=detuning
        )
        self.calibrated = noise.calibrated
        self.has_idle_noise = bool(idle_decay or detuning)
        self._device = NoisyDevice(self.target, device_name(device), noise, extra)
        self._density = DensitySimulator(noise)
        self._is_unitary = scale == 0 and not crosstalk
        self._random = np.random.default_rng(seed)
        self._max_seconds = max_seconds
        self._progress = progress

    def run(self, pubs: Iterable[SamplerPubLike], *, shots: int | None = None) -> FinishedJob:
        """Samples circuits that end in their measurements.

        Args:
            pubs: As for any Sampler.
            shots: For the pubs that name none.

        Returns:
            A job that has already finished.

        Raises:
            ValueError: A circuit has a gate that the device lacks, or goes on after a measurement,
                or the forecast is over ``max_seconds``.
        """
        workloads = [self._workload(pub, shots) for pub in pubs]
        seconds = _seconds_of(workloads)
        if seconds > self._max_seconds:
            raise ValueError(self._refusal(workloads, seconds))
        label = f"Simulating (forecast: {in_words(seconds)})"
        with WaitReport(label, seconds, self._progress) as report:
            results = [self._sample(workload, report) for workload in workloads]
        return FinishedJob(PrimitiveResult(results))

    def forecast(self, pubs: Iterable[SamplerPubLike], *, shots: int | None = None) -> float:
        """How long ``run`` would take.

        Args:
            pubs: As for ``run``.
            shots: Likewise.

        Returns:
            Seconds on one core. It is a rough model, and may be off by a factor of three.

        Raises:
            ValueError: A circuit has a gate that the device lacks, or goes on after a measurement.
        """
        return _seconds_of([self._workload(pub, shots) for pub in pubs])

    def probabilities(self, circuit: QuantumCircuit, values: Array) -> Array:
        """The exact distribution of the readings.

        Args:
            circuit: It ends in its measurements. The k-th of them is bit k of an outcome.
            values: A row of parameter values for each distribution.

        Returns:
            A row of probabilities for each row of values.

        Raises:
            ValueError: As for ``run``; or it connects over 12 qubits, or reads over 20.
        """
        parts, read = self._device.parts_of(circuit)
        largest = max((len(part.qubits) for part in parts), default=0)
        if largest > sizes.MAX_DENSITY_QUBITS or len(read) > _MAX_DISTRIBUTION_BITS:
            raise ValueError(
                f"the circuit connects {largest} qubits and reads {len(read)}, but a distribution "
                f"is limited to {sizes.MAX_DENSITY_QUBITS} and {_MAX_DISTRIBUTION_BITS}. Use run."
            )
        bindings = _bindings(circuit, np.asarray(values, float))
        outcomes = np.arange(1 << len(read))
        chances = np.ones((len(values), len(outcomes)))
        for part in parts:
            own = sum((outcomes >> read.index(q) & 1) << k for k, q in enumerate(part.read))
            chances *= self._density.distributions(part, bindings, lambda share: None)[:, own]
        return chances

    def _workload(self, pub_like: SamplerPubLike, shots: int | None) -> _Workload:
        pub = SamplerPub.coerce(pub_like, shots or _DEFAULT_SHOTS)
        values = pub.parameter_values.as_array(pub.circuit.parameters)
        bindings = _bindings(pub.circuit, values.reshape(pub.size, pub.circuit.num_parameters))
        parts, read = self._device.parts_of(pub.circuit)
        methods = []
        for part in parts:
            place = {qubit: k for k, qubit in enumerate(part.qubits)}
            is_small = len(part.qubits) <= sizes.MAX_DENSITY_QUBITS
            method = sizes.quickest_method(
                len(part.qubits),
                [(place[block.qubits[0]], place[block.qubits[1]]) for block in part.blocks],
                bodies=len(distinct_bodies(part, bindings)) if is_small else pub.size,
                rows=pub.size,
                histories=pub.size if self._is_unitary else pub.size * pub.shots,
                shots_per_history=self._shots_per_history,
            )
            methods.append(method)
        return _Workload(pub=pub, bindings=bindings, parts=parts, methods=methods, read=read)

    def _refusal(self, workloads: list[_Workload], seconds: float) -> str:
        largest = max(len(part.qubits) for workload in workloads for part in workload.parts)
        shots = sum(workload.pub.size * workload.pub.shots for workload in workloads)
        return sizes.refusal(largest, shots, seconds, self._max_seconds)

    def _sample(self, workload: _Workload, report: WaitReport) -> SamplerPubResult:
        pub = workload.pub
        circuit = pub.circuit
        written = [entry.clbits[0] for entry in circuit.data if entry.name == "measure"]
        # A bit that is written twice keeps its last reading.
        source_of = dict(zip(written, workload.read, strict=True))
        packed = {
            register: np.zeros((pub.size, pub.shots, (register.size + 7) // 8), np.uint8)
            for register in circuit.cregs
        }
        for part, method in zip(workload.parts, workload.methods, strict=True):
            table, chosen = self._draw(workload, part, method, report)
            columns = {qubit: k for k, qubit in enumerate(part.read)}
            for register, array in packed.items():
                bits = np.zeros((len(table), register.size), bool)
                for index, clbit in enumerate(register):
                    if source_of.get(clbit) in columns:
                        bits[:, index] = table[:, columns[source_of[clbit]]]
                array |= np.packbits(bits, axis=1, bitorder="little")[:, ::-1][chosen]
        data = {
            register.name: BitArray(array.reshape(*pub.shape, pub.shots, -1), register.size)
            for register, array in packed.items()
        }
        return SamplerPubResult(DataBin(**data, shape=pub.shape), {"shots": pub.shots})

    def _draw(
        self,
        workload: _Workload,
        part: CircuitPart,
        method: sizes.SimulationMethod,
        report: WaitReport,
    ) -> tuple[Array, Array]:
        """A table of shape (outcomes, readings), and the outcome of each (row, shot)."""
        pub = workload.pub

        def advance(share: float) -> None:
            report.count(share * method.seconds)

        if method.name != "density_matrix":
            readings = sample_trajectories(
                part,
                workload.bindings,
                shots=pub.shots,
                method=method,
                noise=self._device.noise,
                random=self._random,
                advance=advance,
            )
            chosen = np.arange(pub.size * pub.shots).reshape(pub.size, pub.shots)
            return readings.reshape(chosen.size, -1), chosen
        chances = self._density.distributions(part, workload.bindings, advance)
        outcomes = np.arange(chances.shape[1], dtype=np.uint16)
        chosen = np.empty((pub.size, pub.shots), np.uint16)
        for row, own_chances in zip(chosen, chances, strict=True):
            row[:] = outcomes.repeat(self._random.multinomial(pub.shots, own_chances))
            self._random.shuffle(row)
        return (outcomes[:, None] >> np.arange(len(part.read)) & 1).astype(bool), chosen


def _bindings(circuit: QuantumCircuit, values: Array) -> Bindings:
    return Bindings({parameter: k for k, parameter in enumerate(circuit.parameters)}, values)


def _seconds_of(workloads: list[_Workload]) -> float:
    return sum(method.seconds for workload in workloads for method in workload.methods)

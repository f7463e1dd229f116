"""A compiled fermionic circuit, which remembers the circuit that it was given."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from operator import index
from typing import Any, ClassVar, NamedTuple

from qiskit.circuit import Parameter
from qiskit.transpiler import Target

from qiskit_tt_mappers.ansatz.angles import Angle, parameters_of
from qiskit_tt_mappers.ansatz.operations import Exponential, ModeCircuit
from qiskit_tt_mappers.ansatz.units import assign
from qiskit_tt_mappers.devices.targets import Device
from qiskit_tt_mappers.documents import Document
from transpiler_passes.fermionic_circuits.choice import METHODS, Choice
from transpiler_passes.fermionic_circuits.proof import allowed_distance, proven_distance
from transpiler_passes.fermionic_circuits.reader import ReadCircuit, read_circuit
from transpiler_passes.results.ansatz import CompiledAnsatz
from transpiler_passes.verification.errors import VerificationError


class Origin(NamedTuple):
    """What a result stands for. ``dropped`` is as for ``proven_distance``."""

    given: ModeCircuit
    tolerance: float
    dropped: Sequence[int] | None


class CompiledCircuit(CompiledAnsatz):
    """What ``compile_circuit`` returns. All of ``CompiledAnsatz`` works on it.

    Attributes:
        method: The one that won: ``"orbital"`` frames, the circuit as ``"given"`` on lines of
            qubits, or the ``"frame"`` search.
        ansatz: The generators that the gates apply. They make the given state, but need not be the
            given gates.
    """

    _KIND: ClassVar[str] = "compiled-circuit"
    _METHODS: ClassVar[tuple[str, ...]] = METHODS

    def __init__(self, *, _origin: Origin | None, **_others: Any) -> None:
        super().__init__(**_others)
        self._origin = _origin

    @classmethod
    def _of_choice(
        cls, choice: Choice, read: ReadCircuit, target: Target, tolerance: float
    ) -> "CompiledCircuit":
        return cls._from_steps(
            choice.preparation,
            choice.ansatz.with_conventions(read.conventions),
            target,
            choice.method,
            _origin=Origin(given=read.circuit, tolerance=tolerance, dropped=choice.dropped),
        )

    @cached_property
    def distance(self) -> float | None:
        """A proven bound on ‖ψ − ψ′‖ from the given circuit's state, up to a phase.

        With no tolerance it is rounding error. After ``with_angles`` it is None.
        """
        if self._origin is None:
            return None
        return proven_distance(self._origin.given, self.ansatz, self._origin.dropped)

    def with_angles(self, angles: Iterable[Angle] | None) -> "CompiledCircuit":
        """The same gates at other angles. The result no longer stands for the given circuit.

        Args:
            angles: One for each generator of ``ansatz``, or ``None`` for new parameters.

        Returns:
            A new result, whose ``distance`` is None.

        Raises:
            ValueError: A generator was compiled with the angle 0, so it has no gates to turn.
        """
        other = super().with_angles(angles)
        other._origin = None
        vars(other).pop("distance", None)
        return other

    def verify(self, device: Device | None = None, *, circuit: Any = None) -> None:
        """Proves that the gates make the given circuit's state, within the tolerance.

        The gates are compared with the ansatz, and the ansatz with the given circuit by linear
        algebra on its orbitals. Nothing is simulated, so it works at any size.

        Args:
            device: With one, it also checks that each gate is one of the device's working gates.
            circuit: A circuit to compare with, in place of the one that the result remembers.

        Raises:
            VerificationError: The gates make another state, or do not fit the device.
        """
        super().verify(device)
        if circuit is not None:
            given = read_circuit(circuit).circuit
            if self._origin is None:
                raise VerificationError("the angles were changed after the circuit was compiled.")
            self._check_distance(self._origin._replace(given=given))

    def _assigned(self, values: Mapping[Parameter, Angle]) -> "CompiledCircuit":
        other = super()._assigned(values)
        if self._origin is not None:
            given = _with_values(self._origin.given, {p.name: v for p, v in values.items()})
            other._origin = self._origin._replace(given=given)
        return other

    def _check_gates(self) -> None:
        super()._check_gates()
        if self._origin is not None:
            self._check_distance(self._origin)

    def _check_distance(self, origin: Origin) -> None:
        distance = proven_distance(origin.given, self.ansatz, origin.dropped)
        if not distance <= allowed_distance(origin.given, origin.tolerance):
            raise VerificationError(
                f"the state may be {distance:.2g} from the given circuit's, but the tolerance is "
                f"{origin.tolerance:g}."
            )

    def _describe(self) -> Document:
        origin = None
        if self._origin is not None:
            given, tolerance, dropped = self._origin
            origin = {"circuit": given.to_dict(), "tolerance": tolerance, "dropped": dropped}
        return {**super()._describe(), "origin": origin}

    @classmethod
    def _restored_arguments(cls, document: Document) -> dict[str, Any]:
        entry = document["origin"]
        origin = None
        if entry is not None:
            dropped = entry["dropped"]
            origin = Origin(
                given=ModeCircuit.from_dict(entry["circuit"]),
                tolerance=check_tolerance(entry["tolerance"]),
                dropped=None if dropped is None else list(map(index, dropped)),
            )
        return {**super()._restored_arguments(document), "_origin": origin}


def check_tolerance(tolerance: Any) -> float:
    """The tolerance as a number, or an error that says what it must be."""
    if isinstance(tolerance, bool) or not hasattr(tolerance, "__float__"):
        raise TypeError(f"tolerance must be a number, not {tolerance!r}.")
    if not 0 <= tolerance < math.sqrt(2):
        raise ValueError(
            f"tolerance is a distance of states, from 0 to below √2, so it cannot be {tolerance!r}."
        )
    return float(tolerance)


def _with_values(circuit: ModeCircuit, by_name: Mapping[str, Angle]) -> ModeCircuit:
    """Parameters go by their names, since a loaded circuit has its own."""
    angles = (o.angle for o in circuit.operations if isinstance(o, Exponential))
    values = {p: by_name[p.name] for p in parameters_of(angles) if p.name in by_name}
    operations = [
        o._replace(angle=assign(o.angle, values)) if isinstance(o, Exponential) else o
        for o in circuit.operations
    ]
    return replace(circuit, operations=operations)

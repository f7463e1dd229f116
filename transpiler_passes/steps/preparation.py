"""Steps that prepare an ansatz's state: what every method hands to Qiskit's side."""

from dataclasses import dataclass
from typing import NamedTuple

from qiskit_tt_mappers.mappers.encoding import EncodingMapper
from transpiler_passes.steps.frame import Step
from transpiler_passes.steps.rotations import Rotation


class Placement(NamedTuple):
    """The mapper's qubit k starts on the device's ``starts[k]``, and ends on ``ends[k]``.

    Its ``constant`` qubits get no gate, and stay |0⟩. They come last, and on a device that is too
    small for them they have no place: ``starts`` and ``ends`` then stop short.
    """

    starts: tuple[int, ...]
    ends: tuple[int, ...]
    constant: tuple[int, ...] = ()


@dataclass(frozen=True)
class Preparation:
    """Steps on a device that make an ansatz's state from |0…0⟩, under ``mapper``.

    A turn with index k applies ``rotations[k]``. ``history`` is a search's best cost by round.
    """

    steps: list[Step]
    rotations: list[Rotation]
    mapper: EncodingMapper
    placement: Placement
    history: tuple[float, ...] = ()

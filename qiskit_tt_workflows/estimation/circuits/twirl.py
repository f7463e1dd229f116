"""Twirls: random Pauli dressings that turn coherent errors into ones that only shrink values.

The twirl adds no gate. Adding π to an angle applies a Pauli, which the circuit then carries along:
later angles change their signs to suit, and the readings undo what is left.

Twirls come in *quartets* of four circuits. Whether a qubit carries an X, say, is held for all four
in one *mask* from 0 to 7: in member t it is the parity of mask & (t + 4). So the mask 4 means
"in all members", and a mask with mask & 3 ≠ 0 means "in exactly two". The masks are drawn so that
each qubit of a two-qubit gate carries an X in exactly two members, and so does their sum. Coherent
Z and ZZ errors then cancel to first order within one quartet.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_workflows.estimation.circuits.gates import NativeGate
from transpiler_passes.qiskit_io.couplers import fold_rzz

QUARTET = 4
"""The number of circuits in a quartet."""
BALANCED_MASKS = (1, 2, 3, 5, 6, 7)
"""The masks that are set in exactly two members."""
TWIRLED_GATES = frozenset({"rz", "sx", "x", "rx", "ry", "u", "cx", "cz", "ecr", "rzz", "delay"})
"""The gates that a Pauli can be carried through."""

_ALL_MEMBERS = np.uint8(4)
_LEVERS = ("sx", "rx", "ry", "u")
"""Gates at which a qubit's X can be chosen freely. An ``sx`` needs an ``rz`` before it."""
_DRAWS = 12
"""A draw is below this number, which both 6 and 4 divide: the counts of masks to choose from."""
_MASK_BY_DRAW = np.array(
    [
        np.resize([mask for mask in BALANCED_MASKS if mask & 3 != avoided & 3], _DRAWS)
        for avoided in range(8)
    ],
    np.uint8,
)
"""Of shape (mask to differ from, draw): a balanced mask whose sum with the other is balanced."""


class Twirls(NamedTuple):
    """Masks, with a column for each quartet.

    Attributes:
        negated: Of shape (angles, quartets): whether the angle changes its sign.
        turned: Likewise: whether it then gains π.
        x: Of shape (device qubits, quartets): whether the qubit carries an X at the end.
        z: Likewise for Z.
    """

    negated: Array
    turned: Array
    x: Array
    z: Array


def members(masks: Array) -> Array:
    """The bits that a row of masks stands for, of shape (members, masks)."""
    selectors = np.arange(QUARTET, 2 * QUARTET, dtype=np.uint8)[:, None]
    return np.bitwise_count(masks & selectors) % 2 == 1


def can_twirl(names: set[str]) -> bool:
    """Whether a circuit of these gates can be twirled."""
    return names <= TWIRLED_GATES and ("rzz" not in names or not names.isdisjoint(_LEVERS))


def with_levers(gates: list[NativeGate], num_states: int) -> list[NativeGate]:
    """The same circuit, with the angles that ``draw_twirls`` needs.

    Each ``sx`` gets an ``rz`` before it. An ``rzz`` must be able to choose the X of one of its
    qubits, so if neither has had a lever since its last two-qubit gate, one gets an idle lever.
    """
    names = {gate.name for gate in gates}
    zero = np.zeros(num_states)
    result = []
    follows_rz: set[int] = set()
    has_lever: set[int] = set()
    for gate in gates:
        qubit = gate.qubits[0]
        if gate.name == "sx" and qubit not in follows_rz:
            result.append(NativeGate("rz", gate.qubits, (zero,)))
        if gate.name == "rzz" and has_lever.isdisjoint(gate.qubits):
            result += _idle_lever(names, qubit, zero)
        result.append(gate)
        if gate.name == "rz":
            follows_rz.add(qubit)
            continue
        follows_rz.difference_update(gate.qubits)
        if gate.name in _LEVERS:
            has_lever.add(qubit)
        elif len(gate.qubits) == 2:
            has_lever.difference_update(gate.qubits)
    return result


def _idle_lever(names: set[str], qubit: int, zero: Array) -> list[NativeGate]:
    """The identity, in gates of the circuit's own kinds that hold a lever."""
    for name, num_angles in (("rx", 1), ("ry", 1), ("u", 3)):
        if name in names:
            return [NativeGate(name, (qubit,), (zero,) * num_angles)]
    half_turn = NativeGate("rz", (qubit,), (zero + np.pi,))
    return [half_turn, NativeGate("sx", (qubit,))] * 2


def draw_twirls(
    gates: list[NativeGate], num_qubits: int, seeds: Sequence[int | None], states: Array
) -> Twirls:
    """One quartet of twirls for each seed.

    An ``rzz`` runs at the angle that ``fold_rzz`` gives, from 0 to π/2, as IBM's devices demand.
    The Pauli gates of that folding are absorbed into the twirl, so they cost no gate.

    Args:
        gates: From ``with_levers``.
        num_qubits: The device's.
        seeds: For each quartet. ``None`` applies no more Paulis than the ``rzz`` gates need.
        states: For each quartet, the state that it runs.
    """
    num_angles = sum(len(gate.angles) for gate in gates)
    walk = _PauliWalk(num_angles, num_qubits, seeds)
    slot = 0
    for gate in gates:
        if len(gate.qubits) == 1:
            walk.wait(gate, slot)
        else:
            walk.cross(gate, states)
        slot += len(gate.angles)
    for qubit in range(num_qubits):
        walk.advance(qubit)
    return Twirls(negated=walk.negated, turned=walk.turned, x=np.array(walk.x), z=np.array(walk.z))


class _PauliWalk:
    """Carries each quartet's Paulis through the gates, and records how each angle must change.

    One-qubit gates wait until their qubit's next two-qubit gate, since that gate decides which X
    they should leave.
    """

    def __init__(self, num_angles: int, num_qubits: int, seeds: Sequence[int | None]) -> None:
        shape = (num_angles, len(seeds))
        self.negated = np.zeros(shape, np.uint8)
        self.turned = np.zeros(shape, np.uint8)
        self._none = np.zeros(len(seeds), np.uint8)
        self.x = [self._none] * num_qubits
        self.z = [self._none] * num_qubits
        self._draws = np.zeros(shape, np.uint8)
        for column, seed in enumerate(seeds):
            if seed is not None:
                self._draws[:, column] = np.random.default_rng(seed).integers(0, _DRAWS, num_angles)
        self._allowed = np.array([0 if seed is None else 7 for seed in seeds], np.uint8)
        self._free_masks = _MASK_BY_DRAW[0][self._draws] & self._allowed
        # For each qubit: (axis, slot), where the axis is "z", "x", "y", or "sx" for an sx.
        self._waiting: dict[int, list[tuple[str, int]]] = {}

    def wait(self, gate: NativeGate, slot: int) -> None:
        """Queues a one-qubit gate, whose first angle has this slot."""
        run = self._waiting.setdefault(gate.qubits[0], [])
        if gate.name == "u":
            run += [("z", slot + 2), ("y", slot), ("z", slot + 1)]
        elif gate.name == "sx":
            run[-1] = ("sx", run[-1][1])  # The rz before it and the sx are one lever.
        elif gate.angles:
            run.append((gate.name[1], slot))

    def cross(self, gate: NativeGate, states: Array) -> None:
        """Passes a two-qubit gate, and the one-qubit gates before it."""
        a, b = gate.qubits
        # The second qubit adapts its X to the first's, so it should be one that has a lever.
        first, second = (a, b) if self._has_lever(b) else (b, a)
        self.advance(first)
        x, z = self.x, self.z
        if gate.name == "rzz":
            folding = fold_rzz(gate.angles[0][states])
            self.advance(second, exactly=x[first] ^ _ALL_MEMBERS * folding.is_reversed)
            left_out = _ALL_MEMBERS * (folding.half_turns % 2 == 1)
            z[a] = z[a] ^ left_out
            z[b] = z[b] ^ left_out
            return
        self.advance(second, unlike=x[first])
        if gate.name == "cz":
            z[a] = z[a] ^ x[b]
            z[b] = z[b] ^ x[a]
        elif gate.name == "cx":
            z[a] = z[a] ^ z[b]
            x[b] = x[b] ^ x[a]
        else:  # ecr
            z[a] = z[a] ^ x[a] ^ z[b]
            x[b] = x[b] ^ x[a] ^ z[b]

    def _has_lever(self, qubit: int) -> bool:
        return any(axis != "z" for axis, _ in self._waiting.get(qubit, ()))

    def advance(
        self, qubit: int, *, unlike: Array | None = None, exactly: Array | None = None
    ) -> None:
        """Passes a qubit's waiting gates. Its levers leave an X that is random, or as asked."""
        x = self.x[qubit]
        z = self.z[qubit]
        for axis, slot in self._waiting.pop(qubit, ()):
            if axis == "z" or (unlike is None and exactly is None):
                wanted = self._free_masks[slot]
            elif exactly is not None:
                wanted = exactly
            else:
                wanted = _MASK_BY_DRAW[unlike, self._draws[slot]] & self._allowed
            if axis == "x":
                self.negated[slot] = z
                self.turned[slot] = x ^ wanted
                x = wanted
            elif axis == "y":
                self.negated[slot] = x ^ z
                self.turned[slot] = x ^ wanted
                z = z ^ x ^ wanted
                x = wanted
            else:
                # An sx adds the qubit's Z to its X, so the rz before it leaves the difference.
                new_z = x ^ wanted if axis == "sx" else wanted
                self.negated[slot] = x
                self.turned[slot] = z ^ new_z
                z = new_z
                if axis == "sx":
                    x = wanted
        self.x[qubit] = x
        self.z[qubit] = z

"""Single signed Pauli strings of any length, and the two-qubit Clifford moves on them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from qiskit_tt_mappers.algebra.bits import ones

X, Z, Y = 1, 2, 3
"""A letter is x + 2z, so the product of two letters is their XOR up to a phase."""
LETTERS = "IXZY"


class Move(NamedTuple):
    """C(σ, τ) = (1 + σ + τ − στ)/2, with σ on qubit ``a`` and τ on qubit ``b``.

    It is Hermitian and its own inverse, and C(Z, X) is a CNOT. It multiplies a string by τ when
    the string anticommutes with σ, and the other way round.

    Attributes:
        a: The first qubit.
        sigma: Its letter.
        b: The second qubit.
        tau: Its letter.
    """

    a: int
    sigma: int
    b: int
    tau: int


class PauliString(NamedTuple):
    """The operator i^phase · X^x · Z^z.

    Attributes:
        x: The mask of the qubits with an X factor.
        z: The mask of those with a Z factor.
        phase: The power of i, from 0 to 3.
    """

    x: int = 0
    z: int = 0
    phase: int = 0

    @classmethod
    def single(cls, qubit: int, letter: int) -> "PauliString":
        """One Hermitian letter on one qubit.

        Args:
            qubit: The qubit.
            letter: ``X``, ``Y`` or ``Z``.

        Returns:
            The string, with the sign +1.
        """
        return cls((letter & 1) << qubit, (letter >> 1) << qubit, int(letter == Y))

    @classmethod
    def of(cls, letters: Iterable[tuple[int, int]]) -> "PauliString":
        """The product of (qubit, letter) pairs.

        Args:
            letters: The pairs, leftmost factor first.

        Returns:
            The string.
        """
        return product(cls.single(qubit, letter) for qubit, letter in letters)

    @property
    def support(self) -> int:
        """The mask of the qubits that it acts on."""
        return self.x | self.z

    @property
    def label_phase(self) -> int:
        """The k for which it equals i^k times a product of the letters X, Y and Z."""
        return (self.phase - (self.x & self.z).bit_count()) % 4

    @property
    def sign(self) -> int:
        """+1 or −1, for a Hermitian string."""
        return 1 - self.label_phase

    def letter(self, qubit: int) -> int:
        """The letter on a qubit, or 0.

        Args:
            qubit: The qubit.

        Returns:
            ``X``, ``Y``, ``Z`` or 0.
        """
        return (self.x >> qubit & 1) | (self.z >> qubit & 1) << 1

    def letters(self) -> list[tuple[int, int]]:
        """Its (qubit, letter) pairs.

        Returns:
            The pairs, lowest qubit first.
        """
        return [(qubit, self.letter(qubit)) for qubit in ones(self.support)]

    def times(self, other: "PauliString") -> "PauliString":
        """The operator product.

        Args:
            other: The right factor.

        Returns:
            self · other.
        """
        phase = self.phase + other.phase + 2 * (self.z & other.x).bit_count()
        return PauliString(self.x ^ other.x, self.z ^ other.z, phase % 4)

    def turned(self, power: int) -> "PauliString":
        """The string times i^power.

        Args:
            power: Any integer.

        Returns:
            The same letters with the new phase.
        """
        return PauliString(self.x, self.z, (self.phase + power) % 4)

    def unsigned(self) -> "PauliString":
        """The same letters with the sign +1.

        Returns:
            A Hermitian string.
        """
        return self.turned(-self.label_phase)

    def anticommutes(self, other: "PauliString") -> bool:
        """Whether the two strings anticommute.

        Args:
            other: The other string.

        Returns:
            True if they anticommute, and False if they commute.
        """
        return ((self.x & other.z) ^ (self.z & other.x)).bit_count() % 2 == 1

    def moved(self, move: Move) -> "PauliString":
        """The string conjugated by a move.

        Args:
            move: The move C.

        Returns:
            C · self · C.
        """
        a, sigma, b, tau = move
        result = self
        if self.letter(a) not in (0, sigma):
            result = PauliString.single(b, tau).times(result)
        if self.letter(b) not in (0, tau):
            result = result.times(PauliString.single(a, sigma))
        return result

    def relabelled(self, qubits: Mapping[int, int] | Sequence[int]) -> "PauliString":
        """The string with qubit q renamed ``qubits[q]``.

        Args:
            qubits: Distinct new names for the qubits that it acts on.

        Returns:
            The renamed string.
        """
        x = sum(1 << qubits[qubit] for qubit in ones(self.x))
        return PauliString(x, sum(1 << qubits[qubit] for qubit in ones(self.z)), self.phase)


def product(strings: Iterable[PauliString]) -> PauliString:
    """The ordered product.

    Args:
        strings: The factors, leftmost first.

    Returns:
        The product, which is the identity if there are none.
    """
    result = PauliString()
    for string in strings:
        result = result.times(string)
    return result


def support_of(strings: Iterable[PauliString]) -> int:
    """The mask of the qubits that any of the strings acts on.

    Args:
        strings: The strings.

    Returns:
        A mask in which bit q is qubit q.
    """
    mask = 0
    for string in strings:
        mask |= string.support
    return mask

"""What ``diagonalize`` returns."""

import math
from dataclasses import dataclass, field

from qiskit.primitives import BitArray

from qiskit_tt_mappers.algebra.bits import Array


@dataclass(frozen=True, eq=False)
class Root:
    """One state of the sampled subspace, beside the same root of both controls.

    Attributes:
        energy: Its energy, with the problem's constants.
        spin_square: Its ⟨S²⟩, or ``None`` if the orbitals do not define that.
        random: The energy from uniformly random bit strings, in a subspace of the same size. It is
            infinite if that subspace has no such state of the wanted spin.
        classical: Likewise, from a classical selection of as many strings.
        amplitudes: The state, with a row for each alpha string, in PySCF's convention.
    """

    energy: float
    spin_square: float | None
    random: float
    classical: float
    amplitudes: Array = field(repr=False)


@dataclass(frozen=True, eq=False)
class Diagonalization:
    """What ``diagonalize`` returns. Energies include the problem's constants.

    Attributes:
        energy: The lowest energy in the sampled subspace, of the wanted spin if one was given. It
            is never below the exact ground state's.
        random: The same from uniformly random bit strings, in a subspace of the same size.
        classical: The same from a classical selection of as many strings.
        shape: The numbers of alpha and of beta strings.
        full_size: The number of determinants in the whole problem.
        valid_fraction: The share of shots that had the right numbers of electrons.
        strings: The alpha and the beta strings, ascending. Bit p is orbital p.
        amplitudes: The state, with a row for each alpha string, in PySCF's convention.
        occupancies: The mean occupation of each orbital: row 0 is alpha, and row 1 beta.
        samples: The decoded shots of all circuits, with the alpha orbitals first.
            ``diagonalize(problem, samples=...)`` takes them again.
        spin_square: ⟨S²⟩ of the state: 0 for a singlet, 0.75 for a doublet, 2 for a triplet. It is
            ``None`` for unrestricted integrals that come without the overlap of their orbitals.
        roots: All the states that were asked for, lowest first. The fields above are the first's.
    """

    energy: float
    random: float
    classical: float
    shape: tuple[int, int]
    full_size: int
    valid_fraction: float
    strings: tuple[Array, Array] = field(repr=False)
    amplitudes: Array = field(repr=False)
    occupancies: Array = field(repr=False)
    samples: BitArray = field(repr=False)
    spin_square: float | None = None
    roots: tuple[Root, ...] = field(default=(), repr=False)

    @property
    def size(self) -> int:
        """The number of determinants in the subspace."""
        return math.prod(self.shape)

    @property
    def energies(self) -> tuple[float, ...]:
        """The energy of each root."""
        return tuple(root.energy for root in self.roots)

    def __str__(self) -> str:
        lines = [
            f"{self.energy:.6f}{_spin_words(self.spin_square)} in {self.shape[0]} × "
            f"{self.shape[1]} of {self.full_size:,} determinants; at that size, random bit strings "
            f"give {self.random:.6f} and a classical selection {self.classical:.6f}"
        ]
        lines += [
            f"root {k}: {root.energy:.6f}{_spin_words(root.spin_square)}; random bit strings give "
            f"{root.random:.6f} and a classical selection {root.classical:.6f}"
            for k, root in enumerate(self.roots[1:], start=1)
        ]
        return "\n".join(lines)


def _spin_words(spin_square: float | None) -> str:
    return "" if spin_square is None else f" with ⟨S²⟩ = {spin_square:.2f}"

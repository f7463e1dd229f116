"""What ``compile_molecule`` returns."""

from dataclasses import dataclass
from typing import NamedTuple

from qiskit_nature.second_q.problems import ElectronicStructureProblem

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.majoranas import Operator
from qiskit_tt_mappers.chemistry.integrals import total_hamiltonian
from transpiler_passes import CompiledAnsatz


@dataclass(frozen=True, eq=False)
class Prediction:
    """The energy that a compiled state has with no noise, and how it was found.

    Attributes:
        energy: With the problem's constants.
        reference_energy: That of the determinant that fills the given problem's first orbitals.
        determinants: The number that the energy was computed on.
        dropped_weight: The probability outside them. At 0 the energy is exact.
        amplitudes: ``"CCSD"``, or its fallback ``"MP2"``: where the first orbitals came from.
            ``None`` for a budget of 0.
        notes: A sentence for each fallback, each limit that was met, and any lower state.
        orbitals: The new α and β orbitals, as columns, in terms of the given problem's.
        curve: The (two-qubit gates, energy) of the best states that were compiled on the way,
            from the reference to the result. Most had only a quick search.
        spin_square: ⟨S²⟩ of the state: 0 for a singlet, 0.75 for a doublet, 2 for a triplet. It is
            ``None`` for unrestricted integrals that come without the overlap of their orbitals.
    """

    energy: float
    reference_energy: float
    determinants: int
    dropped_weight: float
    amplitudes: str | None
    notes: tuple[str, ...]
    orbitals: tuple[Array, Array]
    curve: tuple[tuple[int, float], ...]
    spin_square: float | None = None

    @property
    def method(self) -> str:
        """How the energy was obtained, in words."""
        if not self.dropped_weight:
            return f"exact, on all {self.determinants:,} determinants of the state"
        return (
            f"computed on the {self.determinants:,} largest determinants of the state, which hold "
            f"all but {self.dropped_weight:.0e} of its weight"
        )


class _Fields(NamedTuple):
    problem: ElectronicStructureProblem
    compiled: CompiledAnsatz


class CompiledMolecule(_Fields):
    """A named tuple of ``problem`` and ``compiled``, which also carries a ``prediction``.

    Attributes:
        problem: The same molecule, in the orbitals that the circuit uses.
        compiled: The circuit, with its angles bound.
        prediction: Its energy, how that was obtained, and any fallback. It is not a field, so
            unpacking and ``_replace`` leave it behind.
    """

    prediction: Prediction

    @property
    def energy(self) -> float:
        """The predicted energy, with the problem's constants."""
        return self.prediction.energy

    @property
    def spin_square(self) -> float | None:
        """The state's ⟨S²⟩, if the orbitals define it."""
        return self.prediction.spin_square

    @property
    def hamiltonian(self) -> Operator:
        """The total energy as an operator: in the circuit's orbitals, and with all constants."""
        return total_hamiltonian(self.problem)

"""A molecule's trials in order of falling energy, computed as far as they are asked for."""

from typing import NamedTuple

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.annealing.interrupts import stop_requested
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.chemistry.determinants import Determinants, count_removals, tensors_of
from qiskit_tt_mappers.chemistry.integrals import Integrals, energy_unit
from qiskit_tt_mappers.chemistry.orbitals import Orbitals, composed, rotated
from qiskit_tt_mappers.chemistry.sparse_states import follow, reference_of, to_ansatz
from qiskit_tt_mappers.chemistry.spin import active_spin_square
from qiskit_tt_workflows.molecules.growth import MAX_EXCITATIONS
from qiskit_tt_workflows.molecules.race import race
from qiskit_tt_workflows.molecules.start import choose_start

_FINAL_REMOVALS = 6_000_000
"""Bounds the determinants of the reported energy: about 100,000 for ten electrons, in 0.3 GB."""
_CLEARLY_ABOVE = 1e-4
"""In the ``energy_unit``: a finished search this far above a known state gets a note."""


class Evaluation(NamedTuple):
    """A trial's values on as many determinants as memory allows, which is often all.

    Attributes:
        energy: With the constant.
        spin_square: ⟨S²⟩, or None if the overlap of the alpha and beta orbitals is unknown.
        determinants: The number that were used.
        dropped_weight: The probability outside them.
    """

    energy: float
    spin_square: float | None
    determinants: int
    dropped_weight: float


class TrialPath:
    """The trials of some integrals. They know no budget and no seed.

    Energies that go in and out are in the problem's own units.

    Args:
        integrals: Real ones, with one block if the spins are alike.
        qubits: The most that a trial's circuit may need.
        overlap: ⟨alpha orbital p | beta orbital q⟩, if it is known.
    """

    def __init__(self, integrals: Integrals, qubits: int, overlap: Array | None = None) -> None:
        self._size = integrals.num_orbitals
        self._particles = integrals.particles
        self._overlap = overlap
        self._unit = energy_unit(integrals)
        self._start = choose_start(integrals.scaled(1 / self._unit))
        self._later_trials = race(self._start.integrals, self._start.choices, qubits)
        self._trials = [next(self._later_trials)]
        self.amplitudes = self._start.amplitudes

    def reaches(self, index: int) -> bool:
        """Whether there is a trial of this index."""
        while len(self._trials) <= index:
            trial = next(self._later_trials, None)
            if trial is None:
                return False
            self._trials.append(trial)
        return True

    def ansatz(self, index: int) -> FermionicAnsatz:
        """A trial as an ansatz on all the problem's modes."""
        trial = self._trials[index]
        size = self._size
        alpha, beta = self._particles
        window = range(self._start.core, self._start.core + self._start.integrals.num_orbitals)
        return to_ansatz(
            trial.excitations,
            trial.angles,
            modes=[spin * size + orbital for spin in (0, 1) for orbital in window],
            num_modes=2 * size,
            occupied=[*range(alpha), *range(size, size + beta)],
        )

    def orbitals(self, index: int) -> Orbitals:
        """A trial's orbitals, in terms of the problem's."""
        return composed(self._start.orbitals, self._trials[index].orbitals, core=self._start.core)

    def rough_energy(self, index: int) -> float:
        """A trial's energy on the few thousand determinants that the search follows."""
        return self._trials[index].energy * self._unit

    def evaluate(self, index: int) -> Evaluation:
        """A trial's energy and spin."""
        trial = self._trials[index]
        window = self._start.integrals
        states, vector, dropped_weight = follow(
            reference_of(window.num_orbitals, window.particles),
            trial.excitations,
            trial.angles,
            limit=_FINAL_REMOVALS // count_removals(window.particles),
        )
        space = Determinants(states, window.num_orbitals)

        def mean(operator: Integrals) -> float:
            pushed = space.apply(tensors_of(operator), vector)
            return float(vector @ pushed / (vector @ vector)) + operator.constant

        spin_square = None
        if self._overlap is not None:
            orbitals = self.orbitals(index)
            overlap = orbitals[0].T @ self._overlap @ orbitals[-1]
            operator = active_spin_square(
                overlap, self._particles, core=self._start.core, size=window.num_orbitals
            )
            spin_square = max(mean(operator), 0.0)
        return Evaluation(
            energy=mean(rotated(window, trial.orbitals)) * self._unit,
            spin_square=spin_square,
            determinants=len(states),
            dropped_weight=dropped_weight,
        )

    def notes(self, index: int) -> list[str]:
        """The fallbacks that were taken, lower states that are known, and why the path ends."""
        notes = list(self._start.notes)
        frontier = self._start.frontier
        if frontier.higher_spin is not None:
            notes.append(
                f"In the orbitals at the Fermi level, a state of spin {frontier.higher_spin:g} is "
                f"the lowest. To aim at it, give the molecule {2 * frontier.higher_spin:g} "
                "unpaired electrons."
            )
        if stop_requested() or self.reaches(index + 1):
            return notes
        trial = self._trials[index]
        if len(trial.angles) >= MAX_EXCITATIONS:
            return [*notes, f"The limit of {MAX_EXCITATIONS} excitations was reached."]
        if trial.energy > frontier.energy + _CLEARLY_ABOVE:
            notes.append(
                f"This is not the lowest state, which lies at {frontier.energy * self._unit:.8g} "
                "or below."
            )
        return [*notes, "No further excitation lowers the energy."]

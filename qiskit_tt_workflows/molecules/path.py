"""A molecule's trials in order of falling energy, computed as far as they are asked for."""

from typing import NamedTuple

from qiskit_tt_mappers.annealing.interrupts import stop_requested
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.chemistry.determinants import Determinants, count_removals, tensors_of
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_mappers.chemistry.orbitals import Orbitals, rotated
from qiskit_tt_mappers.chemistry.sparse_states import follow, reference_of, to_ansatz
from qiskit_tt_workflows.molecules.growth import MAX_EXCITATIONS, race
from qiskit_tt_workflows.molecules.start import choose_start, composed

_FINAL_REMOVALS = 6_000_000
"""Bounds the determinants of the reported energy: about 100,000 for ten electrons, in 0.3 GB."""


class Energy(NamedTuple):
    """An energy, the number of determinants behind it, and the weight that they leave out."""

    value: float
    determinants: int
    dropped_weight: float


class Path:
    """The trials of some integrals. They need at most ``qubits``, and know no budget or seed."""

    def __init__(self, integrals: Integrals, qubits: int) -> None:
        self._size, self._particles = integrals.num_orbitals, integrals.particles
        self._start = choose_start(integrals)
        self._rest = race(self._start.integrals, self._start.choices, qubits)
        self._trials = [next(self._rest)]
        self.amplitudes = self._start.amplitudes

    def reaches(self, index: int) -> bool:
        """Whether there is a trial of this index."""
        while len(self._trials) <= index and (trial := next(self._rest, None)):
            self._trials.append(trial)
        return index < len(self._trials)

    def ansatz(self, index: int) -> FermionicAnsatz:
        """A trial as an ansatz on all the problem's modes."""
        trial, size, core = self._trials[index], self._size, self._start.core
        window = range(core, core + self._start.integrals.num_orbitals)
        modes = [spin * size + orbital for spin in (0, 1) for orbital in window]
        occupied = [*range(self._particles[0]), *range(size, size + self._particles[1])]
        return to_ansatz(trial.excitations, trial.angles, modes, 2 * size, occupied)

    def orbitals(self, index: int) -> Orbitals:
        """A trial's orbitals, in terms of the problem's."""
        return composed(self._start.orbitals, self._trials[index].orbitals, self._start.core)

    def rough_energy(self, index: int) -> float:
        """A trial's energy on the few thousand determinants that the search follows."""
        return self._trials[index].energy

    def energy(self, index: int) -> Energy:
        """A trial's energy on as many determinants as memory allows, which is often all."""
        trial, start = self._trials[index], self._start.integrals
        states, vector, dropped = follow(
            reference_of(start.num_orbitals, start.particles),
            trial.excitations,
            trial.angles,
            _FINAL_REMOVALS // count_removals(start.particles),
        )
        tensors = tensors_of(rotated(start, trial.orbitals))
        pushed = Determinants(states, start.num_orbitals).apply(tensors, vector)
        value = float(vector @ pushed / (vector @ vector)) + start.constant
        return Energy(value, len(states), dropped)

    def notes(self, index: int) -> list[str]:
        """The fallbacks that were taken, and why the path ends at this trial if it does."""
        if stop_requested() or self.reaches(index + 1):
            return list(self._start.notes)
        if len(self._trials[index].angles) >= MAX_EXCITATIONS:
            return [*self._start.notes, f"The limit of {MAX_EXCITATIONS} excitations was reached."]
        return [*self._start.notes, "No further excitation lowers the energy."]

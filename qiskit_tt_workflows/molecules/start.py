"""Where the search for a molecule's state starts: its active orbitals, and rotations of them."""

from typing import NamedTuple

from qiskit_tt_mappers.chemistry.determinants import MAX_MODES
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_mappers.chemistry.orbitals import Orbitals, active_part, composed, rotated
from qiskit_tt_workflows.molecules.frontier import Frontier, examine_frontier
from qiskit_tt_workflows.molecules.gathering import (
    ccsd_doubles,
    gathered_orbitals,
    mp2_doubles,
    natural_orbitals,
)
from qiskit_tt_workflows.molecules.reference import canonical, hartree_fock

WINDOW = MAX_MODES // 2
"""The most orbitals that excitations act on. Of more, the most correlated are taken."""


class StartingPoint(NamedTuple):
    """Where the search starts.

    Attributes:
        integrals: Those of the window, in canonical Hartree-Fock orbitals.
        orbitals: All the canonical orbitals, in terms of the problem's.
        core: The number of filled orbitals before the window.
        choices: For each reference determinant, the rotations of the window that are worth a try.
            Hartree-Fock's come first.
        amplitudes: ``"CCSD"`` or ``"MP2"``: where those rotations came from.
        frontier: What an exact diagonalisation at the Fermi level shows.
        notes: A sentence for each fallback.
    """

    integrals: Integrals
    orbitals: Orbitals
    core: int
    choices: tuple[tuple[Orbitals, ...], ...]
    amplitudes: str
    frontier: Frontier
    notes: tuple[str, ...]


def choose_start(integrals: Integrals) -> StartingPoint:
    """Hartree-Fock, then natural orbitals, then rotations that gather the amplitudes."""
    notes = []
    core = 0
    orbitals = hartree_fock(integrals)
    window = rotated(integrals, orbitals)
    if integrals.num_orbitals > WINDOW:
        natural, core = _most_correlated(window)
        window = active_part(rotated(window, natural), core, WINDOW)
        rotation = canonical(window)
        window = rotated(window, rotation)
        orbitals = composed(composed(orbitals, natural), rotation, core=core)
        notes.append(
            f"Excitations act on the {WINDOW} most correlated of the {integrals.num_orbitals} "
            "orbitals."
        )
    try:
        doubles = ccsd_doubles(window)
        cause = "failed to give small, converged amplitudes"
    except ImportError:
        doubles = None
        cause = "needs PySCF"
    if doubles is None:
        notes.append(f"CCSD {cause}, so the first orbitals come from damped MP2 amplitudes.")
    choices = [gathered_orbitals(window, doubles or mp2_doubles(window))]
    frontier = examine_frontier(window)
    if frontier.orbitals is not None:
        choices.append(_choices_for(window, frontier.orbitals))
    return StartingPoint(
        integrals=window,
        orbitals=orbitals,
        core=core,
        choices=tuple(choices),
        amplitudes="MP2" if doubles is None else "CCSD",
        frontier=frontier,
        notes=tuple(notes),
    )


def _choices_for(integrals: Integrals, reference: Orbitals) -> tuple[Orbitals, ...]:
    """The rotations for a reference that is not Hartree-Fock, and so has no CCSD to trust."""
    reference = composed(reference, canonical(rotated(integrals, reference)))
    own = rotated(integrals, reference)
    return tuple(composed(reference, each) for each in gathered_orbitals(own, mp2_doubles(own)))


def _most_correlated(integrals: Integrals) -> tuple[Orbitals, int]:
    """MP2's natural orbitals, and the size of the core that leaves the most correlated active."""
    fewest, most = sorted(integrals.particles)
    if most - fewest > WINDOW:
        raise ValueError(f"{most - fewest} unpaired electrons are beyond the limit of {WINDOW}.")
    orbitals, moved = natural_orbitals(integrals, mp2_doubles(integrals))
    smallest_core = max(0, most - WINDOW)
    largest_core = min(fewest, integrals.num_orbitals - WINDOW)
    cores = range(smallest_core, largest_core + 1)
    return orbitals, max(cores, key=lambda core: moved[core : core + WINDOW].sum())

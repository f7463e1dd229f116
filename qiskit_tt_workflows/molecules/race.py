"""Growing several chains side by side, and offering the best trial for each number of gates."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle, product

from qiskit_tt_mappers.chemistry.determinants import MAX_MODES
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_mappers.chemistry.orbitals import Orbitals
from qiskit_tt_mappers.chemistry.sparse_states import reference_of
from qiskit_tt_workflows.molecules.costs import gates_of
from qiskit_tt_workflows.molecules.growth import LEAST_GAIN, OVERHEADS, grow
from qiskit_tt_workflows.molecules.relaxation import Trial

_SMALL = 16
"""Up to this many orbitals each start is tried with each overhead, and beyond with only one."""
_LAG_FACTOR = 1.4
"""A chain is dropped if it needs this many times the gates that another needed for its energy."""
_LAG_MARGIN = 40
"""It may need this many gates beyond that. More lets slow starters catch up, and takes longer."""
_SINGLE_CHAIN_GATES = 700
"""Above this many gates only the best chain goes on. Higher is slower, and rarely better."""
_SPACING = 1.035
"""Trials that are offered differ by this factor in gates. Closer ones need more compilations."""


@dataclass(eq=False)
class _Runner:
    """A chain, with its latest trial and that trial's modelled gates."""

    chain: Iterator[Trial]
    reference: int
    """Which reference determinant it started from."""
    trial: Trial
    gates: float = 0.0


def race(
    start: Integrals, choices: Sequence[Sequence[Orbitals]], qubits: int = MAX_MODES
) -> Iterator[Trial]:
    """The best trials of all chains, in order of modelled gates.

    The first has no excitation, and each has a lower energy than the last.

    Args:
        start: The Hamiltonian.
        choices: For each reference determinant, the sets of orbitals that chains start from.
        qubits: The most that a trial's circuit may need.
    """
    filled = reference_of(start.num_orbitals, start.particles)
    runners = _runners(start, choices, qubits)
    records: list[tuple[float, float]] = []  # The gates and the energy of each new lowest trial.
    next_offer = 0.0
    held_back = None
    while runners:
        runner = min(runners, key=lambda runner: runner.gates)
        if not records or runner.trial.energy < records[-1][1] - LEAST_GAIN:
            records.append((runner.gates, runner.trial.energy))
            held_back = runner.trial
            if runner.gates >= next_offer:
                yield runner.trial
                next_offer = _SPACING * runner.gates
                held_back = None
        elif _is_beaten(runner, runners, records):
            runners.remove(runner)
            continue
        trial = next(runner.chain, None)
        if trial is None:
            runners.remove(runner)
        else:
            runner.trial = trial
            runner.gates = gates_of(trial.excitations, filled)
    if held_back is not None:
        yield held_back


def _runners(start: Integrals, choices: Sequence[Sequence[Orbitals]], qubits: int) -> list[_Runner]:
    runners = []
    for reference, sets in enumerate(choices):
        is_small = start.num_orbitals <= _SMALL
        settings = product(sets, OVERHEADS) if is_small else zip(sets, cycle(OVERHEADS))
        for orbitals, overhead in settings:
            chain = grow(start, orbitals, overhead, qubits)
            runners.append(_Runner(chain=chain, reference=reference, trial=next(chain)))
    return runners


def _is_beaten(
    runner: _Runner, runners: Sequence[_Runner], records: Sequence[tuple[float, float]]
) -> bool:
    """Whether a chain that has set no record lags so far that it is dropped."""
    if len(runners) == 1:
        return False
    if runner.gates > _SINGLE_CHAIN_GATES:
        return True
    # Another reference may lead to another state, which can start higher and still end lower.
    if sum(other.reference == runner.reference for other in runners) == 1:
        return False
    fewest = min(gates for gates, energy in records if energy <= runner.trial.energy + LEAST_GAIN)
    return runner.gates > _LAG_FACTOR * fewest + _LAG_MARGIN

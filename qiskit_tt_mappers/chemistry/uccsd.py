"""The UCCSD ansatz of a molecule."""

from collections.abc import Iterable
from typing import Any

from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers.ansatz.angles import Angle
from qiskit_tt_mappers.ansatz.excitations import excitation_generator, singles_and_doubles
from qiskit_tt_mappers.chemistry.amplitudes import uccsd_angles
from qiskit_tt_mappers.chemistry.from_pyscf import as_problem
from qiskit_tt_mappers.chemistry.integrals import Integrals, check_problem, reference_modes


def uccsd_parts(
    problem: Any, angles: str | Iterable[Angle] | None
) -> tuple[int, list[int], list[FermionicOp], Iterable[Angle] | None]:
    """The arguments of ``FermionicAnsatz``. ``angles`` may be ``"mp2"`` or ``"ccsd"``."""
    problem = as_problem(problem)
    size, particles = check_problem(problem)
    excitations = singles_and_doubles(size, particles)
    if isinstance(angles, str):
        angles = uccsd_angles(Integrals.of(problem), excitations, angles)
    generators = [excitation_generator(excitation, 2 * size) for excitation in excitations]
    return 2 * size, reference_modes(problem), generators, angles

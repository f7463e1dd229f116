import numpy as np
import pytest
from qiskit.quantum_info import Statevector
from qiskit_nature.second_q.circuit.library import UCCSD, HartreeFock
from qiskit_nature.second_q.mappers import JordanWignerMapper

from qiskit_tt_mappers import FermionicAnsatz
from tests.chemistry.systems import H3, energy, state
from tests.helpers import molecule


def test_uccsd_is_natures():
    mapper = JordanWignerMapper()
    circuit, values = (
        UCCSD(3, (2, 1), mapper, initial_state=HartreeFock(3, (2, 1), mapper)),
        np.linspace(0.1, 1, 8),
    )
    ours = state(FermionicAnsatz.uccsd(molecule(H3, spin=1)[0]), values)
    assert ours.equiv(Statevector(circuit.assign_parameters(values).decompose(reps=3)))


def test_the_reference_is_hartree_fock_with_alpha_modes_first():
    problem = molecule(H3, spin=1)[0]
    ansatz = FermionicAnsatz.uccsd(problem, angles=[0] * 8)
    assert (ansatz.num_modes, ansatz.occupied) == (6, (0, 1, 3))
    assert energy(ansatz, problem) == pytest.approx(problem.reference_energy)

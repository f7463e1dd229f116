import os
import subprocess
import sys

import numpy as np
import pytest
from qiskit.circuit import Parameter
from qiskit.quantum_info import Statevector
from qiskit_nature.second_q.operators import FermionicOp
from scipy.linalg import expm

from qiskit_tt_mappers import FermionicAnsatz
from qiskit_tt_mappers.ansatz.trotter import product_formula
from tests.helpers import ROOT, jw, random_hermitian

HUBBARD = """
from qiskit.circuit import Parameter
from qiskit_nature.second_q.hamiltonians import FermiHubbardModel
from qiskit_nature.second_q.hamiltonians.lattices import SquareLattice
from qiskit_nature.second_q.operators import FermionicOp
from qiskit_tt_mappers import FermionicAnsatz
model = FermiHubbardModel(SquareLattice(2, 2, onsite_parameter=0.3), 4.1).second_q_op()
extra = {f"+_{j} -_{j}": Parameter(f"v{j}") for j in range(4)}
operator = FermionicOp({"": 0.1}, 8) + model
print(list(operator))
for given in (operator, operator + FermionicOp(extra, 8)):
    print(FermionicAnsatz.trotter(given, [0, 3], 0.7, 2, 2).to_dict())
"""


def state(ansatz, values=()):
    return Statevector(ansatz.to_circuit().assign_parameters(values).decompose(reps=2))


def test_every_process_builds_the_same_formula():
    def run(seed):
        environment = os.environ | {"PYTHONHASHSEED": seed}
        command = [sys.executable, "-c", HUBBARD]
        return subprocess.check_output(command, env=environment, cwd=ROOT).splitlines()

    first, second = run("1"), run("2")
    assert first[0] != second[0] and first[1:] == second[1:]


@pytest.mark.parametrize(
    ("steps", "order", "message"), [(0, 1, "steps"), (1, 3, "order"), (10**6, 2, "fewer steps")]
)
def test_a_formula_that_cannot_be_built_is_refused(steps, order, message):
    with pytest.raises(ValueError, match=message):
        product_formula(2, steps, order)


@pytest.mark.parametrize("order", [1, 2, 4])
def test_trotter_converges_at_its_order(order):
    hamiltonian = random_hermitian(np.random.default_rng(4), 4, 12, (1, 2, 4))
    exact = expm(-0.3j * jw(hamiltonian, 4).to_matrix())[:, 5]
    errors = [
        np.linalg.norm(
            state(
                FermionicAnsatz.trotter(hamiltonian, [0, 2], Parameter("t"), n, order), [0.3]
            ).data
            - exact
        )
        for n in (3, 6)
    ]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.3)


def test_trotter_takes_symbolic_coefficients():
    u, hop = Parameter("u"), {"+_0 -_1": 1, "+_1 -_0": 1}
    symbolic, bound = (
        FermionicAnsatz.trotter(FermionicOp({**hop, "+_0 -_0": v}), [0], 0.4, 2) for v in (u, 0.7)
    )
    assert state(symbolic, [0.7]) == state(bound)

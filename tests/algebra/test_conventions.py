import json

import pytest
from qiskit_nature.second_q.hamiltonians import FermiHubbardModel
from qiskit_nature.second_q.hamiltonians.lattices import LineLattice
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import TernaryTreeMapper, as_fermionic_op
from qiskit_tt_mappers.algebra.conventions import (
    Conventions,
    OldOperator,
    spin_order_of,
    with_spin_order,
)
from tests.helpers import is_zero, jw

MODEL = FermiHubbardModel(LineLattice(3, edge_parameter=-1.0), onsite_interaction=4.0)
LEVELS = Conventions("blocked", (OldOperator("Hamiltonian", (3, 12), (0.5, 1.0), (1.0, 0.5)),))


def test_natures_hubbard_model_is_an_operator_with_interleaved_spins():
    assert is_zero(TernaryTreeMapper("jordan_wigner").map(MODEL) - jw(MODEL.second_q_op(), 6))
    assert spin_order_of(MODEL) == "interleaved"


def test_the_other_spin_order_is_refused_with_advice_that_works():
    with pytest.raises(ValueError, match='num_modes=6, spin_order="blocked"'):
        Conventions("blocked").check(MODEL, 6)
    blocked = as_fermionic_op(MODEL, num_modes=6, spin_order="blocked")
    Conventions("blocked").check(blocked, 6)
    assert blocked["+_0 -_0 +_3 -_3"] == 4 and blocked["+_3 -_4"] == -1


def test_an_ffsim_operator_is_refused_by_a_state_with_interleaved_spins():
    operator = pytest.importorskip("ffsim").fermi_hubbard_1d(3, 1.0, 4.0)
    with pytest.raises(ValueError, match="spins are blocked"):
        Conventions("interleaved").check(operator, 6)
    converted = as_fermionic_op(operator, num_modes=6, spin_order="interleaved")
    assert spin_order_of(converted) == "interleaved"
    assert is_zero(jw(converted, 6) - jw(MODEL.second_q_op(), 6))


def test_a_mark_leaves_the_callers_operator_alone():
    operator = FermionicOp({"+_0 -_0": 1.0}, 2)
    assert spin_order_of(with_spin_order(operator, "blocked")) == "blocked"
    assert spin_order_of(operator) is None


@pytest.mark.parametrize("unit", [1e-18, 1.0, 27.2])
def test_only_the_old_operator_is_refused_in_any_units_and_after_saving(unit):
    restored = Conventions.from_dict(json.loads(json.dumps(LEVELS.to_dict())))
    with pytest.raises(ValueError, match="other orbitals"):
        restored.check(unit * FermionicOp({"+_0 -_0": 1, "+_1 -_1": 2, "": 7}), 2)
    restored.check(unit * FermionicOp({"+_0 -_0": 2, "+_1 -_1": 1}), 2)
    restored.check(unit * FermionicOp({"+_0 -_1": 1}), 2)

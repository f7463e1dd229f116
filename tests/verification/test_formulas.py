import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector

from qiskit_tt_mappers import TernaryTreeMapper
from qiskit_tt_mappers.algebra.hermitian import Term
from transpiler_passes import VerificationError
from transpiler_passes.qiskit_io.pull_back import pull_back
from transpiler_passes.verification import formulas
from transpiler_passes.verification.formulas import Pulled, check_formula

CODE = TernaryTreeMapper("jordan_wigner").code(1)
FLIP, FIELD = (Term(0b01, 0.5),), (Term(0b11, -0.5),)  # X/2 and Z/2


def stretch(gates, *generators):
    circuit, angles = QuantumCircuit(1), iter(ParameterVector("_", 2))
    for name in gates.split():
        getattr(circuit, name)(*([next(angles)] if name[0] == "r" else []), 0)
    return Pulled(*pull_back(circuit), generators)


def test_only_the_head_may_rely_on_the_start():
    flip, lazy = stretch("rx", FLIP), stretch("", FIELD)
    check_formula([lazy, flip], [stretch("rz", FIELD)], [], CODE, [0])
    for head, rest in (([flip, lazy], []), ([stretch("")], [lazy])):
        with pytest.raises(VerificationError, match="differ"):
            check_formula(head, rest, [], CODE, [0])


def test_a_stretch_is_checked_in_every_frame_that_it_meets_and_no_more(monkeypatch):
    calls, check = [], formulas.check_unitary
    monkeypatch.setattr(formulas, "check_unitary", lambda *given: calls.append(check(*given)))
    check_formula([stretch("")], [stretch("rx x", FLIP)] * 100, [], CODE, [0])
    assert len(calls) == 2
    with pytest.raises(VerificationError, match="differ"):
        check_formula([stretch("")], [stretch("x rz", FIELD)] * 100, [], CODE, [0])
    with pytest.raises(VerificationError, match="occupation"):
        check_formula([stretch("")], [stretch("rx x", FLIP)] * 99, [], CODE, [0])

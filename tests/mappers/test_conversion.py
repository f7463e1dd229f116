import pytest
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import as_fermionic_op
from tests.helpers import is_zero, jw


@pytest.mark.parametrize("order", ["blocked", "interleaved"])
def test_both_libraries_give_one_hubbard_model_in_either_order(order):
    ffsim, openfermion = pytest.importorskip("ffsim"), pytest.importorskip("openfermion")
    model = openfermion.fermi_hubbard(3, 1, 1.0, 4.0, periodic=False)
    model += openfermion.FermionOperator("1^ 1")
    other = ffsim.fermi_hubbard_1d(3, 1.0, 4.0) + ffsim.number_operator(0, spin=ffsim.Spin.BETA)
    first, second, third = (
        as_fermionic_op(op, spin_order=order)
        for op in (model, other, openfermion.get_majorana_operator(model))
    )
    assert type(first) is type(second) is FermionicOp
    assert is_zero(jw(first, 6) - jw(second, 6)) and is_zero(jw(first, 6) - jw(third, 6))
    assert first["+_3 -_3" if order == "blocked" else "+_1 -_1"] == 1


def test_the_number_of_modes_places_the_beta_orbitals():
    ffsim, openfermion = pytest.importorskip("ffsim"), pytest.importorskip("openfermion")
    for beta in (
        ffsim.number_operator(1, spin=ffsim.Spin.BETA),
        openfermion.FermionOperator("3^ 3"),
    ):
        converted = as_fermionic_op(beta, num_modes=10, spin_order="blocked")
        assert dict(converted) == {"+_6 -_6": 1} and converted.register_length == 10
        with pytest.raises(ValueError, match="modes"):
            as_fermionic_op(beta, num_modes=7, spin_order="blocked")


def test_spinless_takes_only_alpha_orbitals():
    ffsim = pytest.importorskip("ffsim")
    alpha, beta = (ffsim.number_operator(2, spin=s) for s in (ffsim.Spin.ALPHA, ffsim.Spin.BETA))
    assert as_fermionic_op(alpha, spin_order="spinless").register_length == 3
    with pytest.raises(ValueError, match="not spinless"):
        as_fermionic_op(beta, spin_order="spinless")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"spin_order": "blocked"}, "which spin"),
        ({"spin_order": "up"}, "must be one of"),
        ({"num_modes": 2}, "has 4 modes"),
    ],
)
def test_what_cannot_apply_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        as_fermionic_op(FermionicOp({"+_3 -_3": 1}), **options)

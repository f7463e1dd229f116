from qiskit_tt_mappers import lattice_model
from tests.evolutions import assert_applies_its_ansatz, compiled_on


def test_gates_outside_the_light_cone_of_a_domain_wall_are_dropped():
    model = (lattice_model("hubbard", 6)[0], range(6))
    kept, dropped = (
        compiled_on("line:12", model, method="sliding", drop_idle=drop) for drop in (False, True)
    )
    assert dropped.two_qubit_gates < kept.two_qubit_gates / 2
    assert_applies_its_ansatz(dropped)
    assert_applies_its_ansatz(kept)

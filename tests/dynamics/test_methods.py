from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers import lattice_model
from tests.evolutions import assert_applies_its_ansatz, compiled_on


def test_the_objective_decides_between_a_ladder_and_the_line():
    model = lattice_model("hubbard", 14)
    results = {
        objective: compiled_on("grid:8x5", model, steps=10, objective=objective)
        for objective in ("gates", "depth", "balanced")
    }
    assert [result.method for result in results.values()] == ["ladder", "sliding", "sliding"]
    assert results["gates"].two_qubit_gates < results["depth"].two_qubit_gates
    assert results["depth"].two_qubit_depth < results["gates"].two_qubit_depth


def test_auto_takes_the_compact_code_where_it_wins():
    model = lattice_model("spinless", 12, 12, interaction=0)
    compiled = compiled_on("full:205", model, steps=10, effort=0)
    assert compiled.method == "compact"
    assert compiled.two_qubit_gates < compiled.candidates["sliding"].gates


def test_auto_needs_no_path_for_a_few_modes():
    star = CouplingMap([(0, k) for k in range(1, 4)])
    compiled = compiled_on(star, lattice_model("hubbard", 2))
    assert list(compiled.candidates) == ["frame"]
    assert_applies_its_ansatz(compiled)

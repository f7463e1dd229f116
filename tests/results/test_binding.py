import numpy as np
import pytest
from hypothesis import given, settings
from qiskit.circuit import Parameter, ParameterVector
from qiskit.quantum_info import Statevector
from qiskit.transpiler import CouplingMap
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import FermionicAnsatz
from tests.evolutions import formula_state
from tests.helpers import expectation, jw, random_hermitian, seeds
from transpiler_passes import CompiledAnsatz, compile_ansatz, compile_evolution
from transpiler_passes.results import binding

LINE, NUMBER = CouplingMap.from_line(2), FermionicOp({"+_0 -_0": 1}, 2)
RIGHT = pytest.approx(np.cos(1) ** 2, abs=1e-9)


def hop(scale):
    return FermionicOp({"+_0 -_1": scale, "+_1 -_0": scale}, 2)


def filling(compiled):
    compiled.verify()
    return expectation(compiled.circuit, compiled.observable(NUMBER))


@pytest.mark.parametrize(("scale", "steps"), [(1e15, 1), (1e-15, 1), (1e12, 1000), (1e-34, 2)])
def test_an_evolution_is_the_same_in_any_units(scale, steps, tmp_path):
    options = {"occupied": [0], "steps": steps, "method": "sliding"}
    compile_evolution(hop(scale), LINE, time=1 / scale, **options).save(tmp_path / "f")
    assert filling(CompiledAnsatz.load(tmp_path / "f")) == RIGHT
    symbolic = compile_evolution(hop(scale), LINE, time=Parameter("t"), **options)
    assert filling(symbolic.assign_parameters({"t": 1 / scale})) == RIGHT


@pytest.mark.parametrize("scale", [1e15, 1e-15])
@pytest.mark.parametrize("method", ["frame", "bonsai"])
def test_an_ansatz_is_the_same_in_any_units(scale, method, tmp_path):
    symbolic = compile_ansatz(FermionicAnsatz(2, [0], [hop(scale)]), LINE, method, seed=0)
    symbolic.assign_parameters([1 / scale]).save(tmp_path / "f")
    assert filling(CompiledAnsatz.load(tmp_path / "f")) == RIGHT


def test_a_symbolic_coefficient_may_be_large_and_the_time_short():
    p = Parameter("p")
    compiled = compile_evolution(hop(1e15 * p), LINE, occupied=[0], time=1e-15, method="sliding")
    circuit = compiled.circuit.assign_parameters([1.0])
    assert expectation(circuit, compiled.observable(NUMBER)) == RIGHT


def test_a_symbolic_circuit_that_qiskit_cannot_hold_or_bind_says_so():
    def circuit(scale):
        return compile_ansatz(FermionicAnsatz(2, [0], [hop(scale)]), LINE, seed=0).circuit

    with pytest.raises(ValueError, match="assign_parameters"):
        circuit(1e-16)
    with pytest.warns(UserWarning, match="assign_parameters"):
        circuit(1e15)


def test_a_weight_that_rounding_would_lose_is_refused_only_if_it_matters():
    fields = FermionicOp({"+_0 -_0": 1e16, "+_1 -_1": 1.0}, 2)
    with pytest.raises(ValueError, match="Split the generator"):
        compile_ansatz(FermionicAnsatz(2, [0], [hop(1), fields], [1.0, 1.0]), LINE)
    harmless = FermionicAnsatz(2, [0], [hop(1), fields], [1.0, 1e-16])
    assert filling(compile_ansatz(harmless, LINE)) == RIGHT


def test_values_are_given_by_parameter_name_vector_or_position():
    vector, other = ParameterVector("a", 2), Parameter("b")
    given = {vector: [1, 2], "b": 3}
    parameters = [*vector, other]
    assert binding.parameter_values(given, parameters) == binding.parameter_values(
        [1, 2, 3], parameters
    )
    for wrong in ({Parameter("b"): 1}, {"c": 1}, [1]):
        with pytest.raises(ValueError, match="parameters"):
            binding.parameter_values(wrong, parameters)


@pytest.mark.parametrize("method", ["frame", "bonsai", "treespilation"])
@settings(max_examples=3)
@given(seeds)
def test_neither_the_units_nor_the_numbering_change_an_ansatzs_value(method, random):
    hamiltonian, probe = (random_hermitian(random, 4, count, (2, 4)) for count in (4, 20))
    unit, modes = 10 ** random.uniform(-30, 30), random.permutation(4).tolist()
    plain = FermionicAnsatz.trotter(hamiltonian, [0, 1], 0.7)
    due = Statevector(formula_state(plain)).expectation_value(jw(probe, 4))
    majoranas = [2 * mode + k for mode in modes for k in (0, 1)]
    generators = [unit * generator.permute_indices(majoranas) for generator in plain.generators]
    ansatz = FermionicAnsatz(4, modes[:2], generators, np.array(plain.angles) / unit)
    options = {} if method == "bonsai" else {"seed": 0, "effort": 0.01, "n_jobs": 1}
    compiled = compile_ansatz(ansatz, CouplingMap.from_line(4), method, **options)
    compiled.verify()
    renumbered = probe.permute_indices(modes)
    assert expectation(compiled.circuit, compiled.observable(renumbered)) == pytest.approx(due)
    assert expectation(ansatz.to_circuit(), jw(renumbered, 4)) == pytest.approx(due)


def test_an_observable_that_estimators_would_drop_gives_a_warning():
    compiled = compile_evolution(hop(1), LINE, occupied=[0], time=1, method="sliding")
    with pytest.warns(UserWarning, match="Estimators drop"):
        compiled.observable(1e-15 * NUMBER)

import pytest
from qiskit.circuit import Parameter
from qiskit_nature.second_q.hamiltonians import FermiHubbardModel
from qiskit_nature.second_q.hamiltonians.lattices import LineLattice
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import read_fcidump
from qiskit_tt_mappers.algebra.conventions import with_spin_order
from qiskit_tt_workflows import Experiment, NoisySampler, compile_molecule, estimate
from tests.estimation.cases import LINE, dimer_series, evolved, exact, hubbard, number, quench
from tests.helpers import WORKLOADS

SHOTS = 100_000


def test_one_call_gives_a_molecules_total_energy_and_its_old_orbitals_are_refused():
    problem = read_fcidump(WORKLOADS / "h4.fcidump")
    molecule = compile_molecule(problem, LINE, max_gates=8, seed=1, effort=0.03, n_jobs=1)
    result = estimate(molecule, sampler=NoisySampler(LINE, seed=1), shots=4 * SHOTS, seed=1)
    assert abs(result.value - molecule.energy) < 3 * result.error < 0.02
    assert result.classical == pytest.approx(molecule.energy)
    for compiled in (molecule, molecule.compiled):
        with pytest.raises(ValueError, match="other orbitals"):
            Experiment(compiled, problem.hamiltonian.second_q_op(), shots=SHOTS)


def test_natures_hubbard_model_is_an_operator_and_another_spin_order_is_refused():
    model = FermiHubbardModel(LineLattice(2, edge_parameter=-1), onsite_interaction=4)
    compiled = evolved(model, occupied=[0, 3], time=0.5, steps=2)
    result = estimate(compiled, model, NoisySampler(LINE, seed=1), shots=SHOTS, seed=1)
    assert abs(result.value - exact(compiled, hubbard(2))) < 3 * result.error < 0.2
    with pytest.raises(ValueError, match="spins are blocked"):
        Experiment(compiled, with_spin_order(hubbard(2), "blocked"), shots=SHOTS)


def test_the_advice_for_a_symbolic_time_works():
    compiled = evolved(hubbard(2), occupied=[0, 3], time=Parameter("t"), steps=2)
    with pytest.raises(ValueError, match=r"assign_parameters.*at_times"):
        Experiment(compiled, number(0), shots=SHOTS)
    for bound in (compiled.assign_parameters([0.4]), compiled.at_times([0.4])[0]):
        result = estimate(
            bound, number(0), NoisySampler(LINE, scale=0, seed=1), shots=SHOTS, seed=2
        )
        assert abs(result.value - dimer_series()[2][0, 0]) < 3 * result.error < 0.03


def test_a_large_term_hides_no_missing_conjugate():
    operator = FermionicOp({"+_0 -_0": 1e10, "+_1 -_2": 1}, 6)
    with pytest.raises(ValueError, match="not Hermitian"):
        Experiment(quench(), operator, shots=SHOTS)


def test_circuits_that_are_no_series_are_refused():
    with pytest.raises(ValueError, match="circuit 1 of the list"):
        Experiment([quench(), dimer_series()[0][0]], number(0), shots=SHOTS)
    with pytest.raises(TypeError, match="give an operator"):
        Experiment(quench(), shots=SHOTS)


def test_retired_parts_are_accepted_and_change_nothing():
    first, second = (
        Experiment(quench(), hubbard(3), shots=SHOTS, seed=1, without=without).jobs
        for without in ([], ["pilot", "overlap"])
    )
    assert first == second

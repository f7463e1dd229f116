"""compile_evolution against expm, free fermions and known sizes."""

import os
import signal
import subprocess
import sys
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from qiskit.circuit import Parameter
from qiskit.quantum_info import Statevector
from qiskit.transpiler import CouplingMap
from qiskit_nature.second_q.hamiltonians import FermiHubbardModel
from qiskit_nature.second_q.hamiltonians.lattices import LineLattice
from qiskit_nature.second_q.operators import FermionicOp
from scipy.stats import unitary_group

from benchmarks.free_fermions import correlations, exact_correlations
from qiskit_tt_mappers import FermionicAnsatz, as_fermionic_op, lattice_model
from tests.evolutions import (
    assert_applies_its_ansatz,
    compiled_on,
    disordered,
    distance,
    exact_state,
    formula_state,
    grid_edges,
)
from tests.helpers import ROOT, expectation, fake, jw, molecule, random_hermitian, seeds
from transpiler_passes import CompiledAnsatz, compile_evolution
from transpiler_passes.dynamics.networks import search

SQUARE, TRIANGLES = grid_edges(2, 2), grid_edges(2, 3, ((0, 1), (1, 0), (1, 1)))
EVERYTHING = {"phases": True, "pairing": True, "neighbours": True}
CASES = {
    "sliding": ("line:8", disordered(SQUARE, 2, **EVERYTHING)),
    "swap_network": ("line:6", disordered(TRIANGLES, 1, **EVERYTHING)),
    "ladder": ("grid:3x4", disordered(SQUARE, 2, phases=True)),
    "compact": ("full:7", disordered(grid_edges(2, 3), 1, **EVERYTHING)),
    "frame": ("line:4", (random_hermitian(np.random.default_rng(1), 4, 8, (1, 2, 4)), [0, 3])),
}


@pytest.mark.parametrize("order", [1, 2, 4])
@pytest.mark.parametrize("method", CASES)
def test_each_method_converges_to_expm_at_its_order(method, order):
    device, model = CASES[method]
    errors, exact = [], exact_state(model, 0.2)
    for steps in (3, 9) if order == 1 else (1, 3):
        compiled = compiled_on(device, model, method=method, time=0.2, steps=steps, order=order)
        assert compiled.method == method
        errors.append(distance(formula_state(compiled.ansatz), exact))
        if not errors[1:]:
            assert_applies_its_ansatz(compiled)
    assert np.log(errors[0] / errors[1]) / np.log(3) > order - 0.15


def first_states(size):
    random = np.random.default_rng(size)
    hop, double = FermionicOp({"+_0 -_3": 1j}, size), FermionicOp({"+_0 +_1 -_2 -_3": 1j}, size)
    pairing = FermionicOp({"+_1 +_2": 0.5}, size)
    generators = [half + half.adjoint() for half in (hop, double, pairing, hop)]
    return {
        "slater": FermionicAnsatz.slater(unitary_group.rvs(size, random_state=random)[:, :2]),
        "singlets": FermionicAnsatz.singlets(size // 2, [(0, size // 2 - 1)]),
        "any": FermionicAnsatz(size, [2, 3], generators, [0.4, -0.7, 0.3, 0.9]),
    }


@pytest.mark.parametrize("kind", ["slater", "singlets", "any"])
@pytest.mark.parametrize(("method", "whole"), [*product(CASES, [False]), ("frame", True)])
def test_each_method_starts_from_any_first_state(method, whole, kind):
    device, (hamiltonian, _) = CASES[method]
    model = (hamiltonian, first_states(hamiltonian.register_length)[kind])
    compiled = compiled_on(device, model, method=method, time=0.02, repeatable=not whole)
    assert_applies_its_ansatz(compiled)
    assert distance(formula_state(compiled.ansatz), exact_state(model, 0.02)) < 1e-3
    prepared = compiled.ansatz.num_preparation
    later = compiled.at_times([0.5], steps=[1 if whole else 3])[0]
    assert prepared and later.ansatz.angles[:prepared] == compiled.ansatz.angles[:prepared]


def test_a_symbolic_first_state_is_saved_and_bound_later(tmp_path):
    hamiltonian, initial = CASES["sliding"][1][0], FermionicAnsatz.singlets(4, [(0, 1), (2, 3)])
    symbolic = compiled_on("line:8", (hamiltonian, initial.with_angles(None)), method="sliding")
    symbolic.save(tmp_path / "f")
    bound = CompiledAnsatz.load(tmp_path / "f").assign_parameters(initial.angles)
    assert (bound.ansatz.num_preparation, bound.conventions) == (2, initial.conventions)
    assert distance(formula_state(bound.ansatz), exact_state((hamiltonian, initial), 0.4)) < 0.5
    assert_applies_its_ansatz(bound)


def test_the_spin_order_travels_from_the_hamiltonian_to_the_observables(tmp_path):
    hamiltonian, occupied = lattice_model("hubbard", 2)
    blocked = as_fermionic_op(hamiltonian, num_modes=4, spin_order="blocked")
    natures = FermiHubbardModel(LineLattice(2, edge_parameter=-1.0), 4.0)
    compiled_on("line:4", (natures, occupied), method="sliding").save(tmp_path / "f")
    [later] = CompiledAnsatz.load(tmp_path / "f").at_times([0.0])
    assert expectation(later.circuit, later.observable(hamiltonian)) == pytest.approx(0)
    with pytest.raises(ValueError, match="spins are blocked"):
        later.observable(blocked)
    with pytest.raises(ValueError, match="spins are blocked"):
        compiled_on("line:4", (blocked, FermionicAnsatz.singlets(2, [(0, 1)])))


@pytest.mark.parametrize("method", CASES)
@settings(max_examples=2)
@given(seeds)
def test_neither_the_units_nor_the_numbering_change_a_value(method, random):
    device, (hamiltonian, occupied) = CASES[method]
    size, unit = hamiltonian.register_length, 10 ** random.uniform(-30, 30)
    probe, modes = random_hermitian(random, size, 20, (2, 4)), random.permutation(size).tolist()
    due = Statevector(exact_state((hamiltonian, occupied), 0.1)).expectation_value(jw(probe, size))
    model = (unit * hamiltonian.permute_indices(modes), [modes[mode] for mode in occupied])
    compiled = compiled_on(device, model, method=method, time=0.1 / unit, order=4)
    made = expectation(compiled.circuit, compiled.observable(probe.permute_indices(modes)))
    assert abs(made - due) < 1e-3


def test_weak_terms_act_if_the_time_is_long():
    hop, pair = FermionicOp({"+_0 -_1": 1, "+_0 +_1": 1e-4}), FermionicOp({"+_0 +_1": 1j})
    for method in ("sliding", "frame"):
        compiled = compiled_on("line:2", (hop + hop.adjoint(), []), time=7000, method=method)
        value = expectation(compiled.circuit, compiled.observable(pair + pair.adjoint()))
        assert value == pytest.approx(-np.sin(1.4))


@pytest.mark.parametrize("method", ["swap_network", "frame"])
def test_a_huge_field_hides_no_other_term(method):
    small = FermionicOp({"+_0 -_1": 1, "+_1 -_0": 1, "+_0 -_0": 2}, 3)
    model = (small + FermionicOp({"+_2 -_2": 1e14}, 3), [0])
    compiled = compiled_on("line:3", model, time=1.0, steps=20, method=method)
    moved = expectation(compiled.circuit, compiled.observable(FermionicOp({"+_1 -_1": 1}, 3)))
    assert moved == pytest.approx(np.sin(2**0.5) ** 2 / 2, abs=1e-3)


def test_an_option_that_the_method_ignores_gives_a_warning():
    with pytest.warns(UserWarning, match="ignores it"):
        compiled_on("line:4", CASES["frame"][1], method="frame", drop_idle=False)


@pytest.mark.parametrize("states", [{}, {"occupied": [0], "initial": [0]}, {"initial": [0]}])
def test_just_one_first_state_is_taken(states):
    with pytest.raises(TypeError, match="occupied="):
        compile_evolution(CHAIN[0], CouplingMap.from_line(6), time=1, **states)


def further_step(compiled):
    more = compiled.at_times([1.0], steps=[compiled.steps + 1])[0]
    return (
        more.two_qubit_gates - compiled.two_qubit_gates,
        more.two_qubit_depth - compiled.two_qubit_depth,
    )


@pytest.mark.parametrize(
    ("shape", "spins", "device", "method", "gates", "depth"),
    [
        ((1, 12), 2, "heron", "sliding", 116, 10),
        ((2, 6), 2, "heron", "sliding", 200, 18),
        ((4, 4), 2, "heron", "sliding", 416, 34),
        ((6, 6), 1, "line:36", "sliding", 340, 24),
        ((4, 4), 2, "nighthawk", "ladder", 276, 34),
    ],
)
def test_a_renumbered_lattice_is_found(shape, spins, device, method, gates, depth):
    compiled = compiled_on(device, disordered(grid_edges(*shape), spins), steps=3)
    assert compiled.method == method
    assert np.less_equal(further_step(compiled), (gates, depth)).all()


def test_free_fermions_on_100_qubits_follow_their_exact_solution():
    model = disordered(grid_edges(4, 25), 1, phases=True)
    compiled = compiled_on(fake("Fez"), model, time=0.6, steps=4, effort=0)
    start, due = (exact_correlations(*model, time) for time in (0, 0.6))
    coarse, fine = (
        abs(correlations(c) - due).max() for c in compiled.at_times([0.6] * 2, steps=[2, 4])
    )
    assert abs(due - start).max() > 0.3 and fine < 0.02 and 3.5 < coarse / fine < 5


@pytest.mark.parametrize(("order", "steps"), [(1, 3), (2, 2)])
def test_a_network_carries_a_few_terms_on_more_modes(order, steps):
    hamiltonian = disordered(grid_edges(1, 4), 2, phases=True)[0]
    others = FermionicOp({"+_0 +_1 -_5 -_6": 0.7j, "+_2 -_2 +_3 -_7": 0.5, "+_4": 0.3}, 8)
    model = (hamiltonian + others + others.adjoint(), [0, 1, 2])
    compiled = compiled_on("heron", model, method="swap_network", order=order, steps=steps)
    assert_applies_its_ansatz(compiled)
    fine = compiled.at_times([0.4], steps=[steps + 20])[0]
    assert distance(formula_state(fine.ansatz), exact_state(model, 0.4)) < 0.02**order * 2


def test_a_molecule_goes_to_the_frame_search():
    model = (molecule()[0].hamiltonian.second_q_op(), [0, 2])
    compiled = compiled_on("heron", model, steps=4)
    assert compiled.method == "frame"
    assert_applies_its_ansatz(compiled)
    assert distance(formula_state(compiled.ansatz), exact_state(model, 0.4)) < 1e-3


@pytest.mark.parametrize("terms", [{}, {"": 2.0}, {"+_0 -_0": 1.0}, {"+_1 -_1 +_2 -_2": 1.0}])
@pytest.mark.parametrize("method", ["auto", "swap_network", "frame"])
def test_hamiltonians_that_move_nothing_need_no_gate(terms, method):
    compiled = compiled_on("line:4", (FermionicOp(terms, 3), [1]), steps=2, method=method)
    assert compiled.two_qubit_gates == 0 or method == "frame"
    assert_applies_its_ansatz(compiled)


@pytest.mark.parametrize("name", ["CairoV2", "Brisbane"])
def test_mixed_and_directed_couplers(name):
    assert_applies_its_ansatz(compiled_on(fake(name), CASES["sliding"][1], method="sliding"))


def test_symbolic_coefficients_stay_symbolic():
    u, (hops, occupied) = Parameter("U"), lattice_model("hubbard", 3, interaction=0)
    pairs = [f"+_{a} -_{a} +_{a + 1} -_{a + 1}" for a in (0, 2, 4)]
    model = (FermionicOp({**hops, **dict.fromkeys(pairs, u)}, 6), occupied)
    symbolic = compiled_on("line:6", model, steps=8, method="sliding")
    assert list(symbolic.circuit.parameters) == [u]
    angles = [a.bind({u: 4.0}) if hasattr(a, "bind") else a for a in symbolic.ansatz.angles]
    bound = symbolic.with_angles(angles)
    assert_applies_its_ansatz(bound)
    assert (
        distance(formula_state(bound.ansatz), exact_state(lattice_model("hubbard", 3), 0.4)) < 5e-3
    )


def test_one_input_gives_one_circuit_in_every_process(tmp_path):
    code = """
import sys
from qiskit_nature.second_q.operators import FermionicOp
from benchmarks.free_fermions import correlations, exact_correlations
from qiskit_tt_mappers import lattice_model
from tests.evolutions import compiled_on, disordered, grid_edges
hamiltonian, occupied = disordered(grid_edges(2, 3, ((0, 1), (1, 0), (1, 1))), 2, phases=True)
shuffled = FermionicOp({label: hamiltonian[label] for label in set(hamiltonian)}, 12)
compiled_on("grid:4x4", (shuffled, occupied), n_jobs=int(sys.argv[2])).save(sys.argv[1])
"""
    for seed in "12":
        arguments = [sys.executable, "-c", code, tmp_path / seed, seed]
        subprocess.run(arguments, check=True, cwd=ROOT, env={**os.environ, "PYTHONHASHSEED": seed})
    assert (tmp_path / "1").read_bytes() == (tmp_path / "2").read_bytes()


def test_ctrl_c_keeps_the_best_so_far(monkeypatch, ctrl_c):
    rounds, advance = [], search._round

    def interrupted(*arguments):
        rounds.append(arguments[-1])
        if len(rounds) == 1:
            signal.raise_signal(signal.SIGINT)
        return advance(*arguments)

    monkeypatch.setattr(search, "_round", interrupted)
    with pytest.warns(UserWarning, match="interrupted"):
        compiled = compiled_on("line:6", CASES["swap_network"][1])
    assert set(rounds) == {0} and list(compiled.candidates) == ["swap_network"]


CHAIN = lattice_model("hubbard", 3)


@pytest.mark.parametrize(
    ("model", "device", "options", "cause"),
    [
        ((FermionicOp({"+_0 -_1": 1}), [0]), "line:2", {}, "not Hermitian"),
        (CHAIN, "line:5", {}, "6 modes, but .* has 5 qubits"),
        (lattice_model("hubbard", 60), "eagle", {}, "path .* has 109. Use at most 109 modes"),
        ((CHAIN[0], [6]), "line:6", {}, "modes are 0 to 5"),
        ((CHAIN[0], FermionicAnsatz.singlets(2, [])), "line:6", {}, "first state has 4 modes"),
        (CHAIN, "line:6", {"steps": 0}, "steps must be"),
        (CHAIN, "line:6", {"steps": 2.5}, "steps must be"),
        (CHAIN, "line:6", {"steps": 150_000}, "limit is"),
        (CHAIN, "line:6", {"order": 3}, "order must be"),
        (CHAIN, "line:6", {"time": np.nan}, "time must be"),
        (CHAIN, "line:6", {"method": "best"}, "method must be"),
        (CHAIN, "line:6", {"objective": "speed"}, "objective must be"),
        (CHAIN, "heron", {"method": "ladder"}, "side by side"),
        (CASES["swap_network"][1], "grid:4x4", {"method": "ladder"}, "two species"),
        (CASES["swap_network"][1], "line:6", {"method": "sliding"}, "odd cycle"),
        (CASES["frame"][1], "grid:2x2", {"method": "ladder"}, "one or two modes"),
        (CASES["compact"][1], "line:6", {"method": "compact"}, "has 7 qubits"),
    ],
)
def test_bad_input_names_its_cause(model, device, options, cause):
    with pytest.raises(ValueError, match=cause):
        compiled_on(device, model, **options)

"""Compiled states against Nature's Jordan-Wigner, and what a CompiledAnsatz offers."""

import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, qpy
from qiskit.circuit import Parameter
from qiskit.primitives import BitArray
from qiskit.quantum_info import Statevector
from qiskit.transpiler import CouplingMap, Target
from qiskit_ibm_runtime.utils.utils import is_isa_circuit
from qiskit_nature.second_q.operators import FermionicOp

from benchmarks import cases, noise
from qiskit_tt_mappers import FermionicAnsatz, TernaryTreeMapper, get_device, load_mapper
from qiskit_tt_workflows.reports.figures import jordan_wigner_circuit
from tests.helpers import (
    GRAPHS,
    as_fermionic,
    assert_fits,
    expectation,
    fake,
    jw,
    jw_state,
    molecule,
    random_ansatz,
    random_generator,
    random_operator,
    seeds,
)
from transpiler_passes import CompiledAnsatz, VerificationError, compile_ansatz

METHODS = ["bonsai", "treespilation", "frame"]


@pytest.mark.parametrize(
    "options",
    [
        *({"method": m} for m in METHODS),
        {"preserve_fock": False},
        {"method": "treespilation", "search": "free"},
    ],
)
@settings(max_examples=15)
@given(seeds, st.sampled_from(list(GRAPHS)))
def test_any_operator_has_its_value_at_any_angles(options, random, name):
    size, length = int(random.integers(2, 7)), int(random.integers(0, 9))
    ansatz, generators = random_ansatz(random, size, length)
    compiled = compile_ansatz(ansatz, GRAPHS[name], seed=1, effort=0.02, n_jobs=1, **options)
    compiled.verify(GRAPHS[name])
    assert list(compiled.circuit.parameters) == ansatz.parameters
    angles, probe = random.normal(size=length), random_operator(random, size, 40)
    circuit, expected = (
        compiled.circuit.assign_parameters(angles),
        jw_state(size, ansatz.occupied, generators, angles),
    )
    assert_fits(circuit, GRAPHS[name])
    for observable in (
        compiled.observable(probe),
        compiled.mapper.map(probe).apply_layout(circuit.layout),
    ):
        assert expectation(circuit, observable) == pytest.approx(
            expected.expectation_value(jw(probe, size))
        )
    if options.get("preserve_fock", True):
        read = [
            circuit.find_bit(i.qubits[0]).index
            for i in compiled.measured().data
            if i.name == "measure"
        ]
        chances = Statevector(circuit).probabilities(read)
        decoded = compiled.decode(BitArray.from_samples(range(len(chances)), len(read)))
        assert np.allclose(
            np.bincount(decoded.array[:, 0], chances, 1 << size), expected.probabilities()
        )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["Sherbrooke", "Fez", "Nighthawk"])
def test_output_is_isa_on_live_couplers_with_the_recorded_energy(method, name):
    backend, ansatz = fake(name), cases.ansatz("lih_majoranic")
    compiled = compile_ansatz(ansatz, backend, method, seed=1, effort=0.05)
    circuit = compiled.circuit
    assert (
        is_isa_circuit(circuit, backend.target) == "" and circuit.num_qubits == backend.num_qubits
    )
    pairs = [
        (i.name, tuple(circuit.find_bit(q).index for q in i.qubits))
        for i in circuit.data
        if len(i.qubits) == 2
    ]
    assert max(backend.target[gate][pair].error for gate, pair in pairs) < 0.1
    energy = expectation(circuit, compiled.observable(cases.hamiltonian("lih")))
    assert energy == pytest.approx(cases.adapt_record("lih_majoranic")["energy"], abs=1e-9)


def test_lih_needs_few_gates_on_quiet_qubits():
    backend, hamiltonian = fake("Brisbane"), cases.hamiltonian("lih")
    compiled = compile_ansatz(cases.ansatz("lih_fermionic"), backend, seed=1)
    observable = compiled.observable(hamiltonian)
    assert compiled.two_qubit_gates <= 25 and len(compiled.active_qubits) == 6
    assert set(np.flatnonzero((observable.paulis.x | observable.paulis.z).any(axis=0))) <= set(
        compiled.active_qubits
    )
    assert len(observable) < len(compiled.mapper.map(hamiltonian)) / 2
    errors = {pair: p.error for pair, p in backend.target["ecr"].items()}
    used = [e for pair, e in errors.items() if set(pair) <= set(compiled.active_qubits)]
    assert np.mean(used) < np.median(list(errors.values()))


def test_a_known_hamiltonian_keeps_the_shots_near_jordan_wigners():
    ansatz, hamiltonian = cases.ansatz("n2_cas66_fermionic"), cases.hamiltonian("n2_cas66")
    compiled = compile_ansatz(
        ansatz, get_device("eagle"), seed=2, effort=0.03, hamiltonian=hamiltonian
    )
    compiled.verify()
    theirs = noise.groups_and_shots(
        jordan_wigner_circuit(ansatz).decompose(),
        TernaryTreeMapper("jordan_wigner").map(hamiltonian),
    )
    assert (
        noise.groups_and_shots(compiled.circuit, compiled.observable(hamiltonian))[1]
        < 1.5 * theirs[1]
    )


@pytest.mark.parametrize("method", METHODS[1:])
def test_one_seed_gives_one_circuit_and_bonsai_is_a_ceiling(method):
    ansatz, device = cases.ansatz("n2_cas66_majoranic"), get_device("eagle")
    first, second = (compile_ansatz(ansatz, device, method, 3, 0.05, n_jobs) for n_jobs in (1, 3))
    assert first.circuit == second.circuit and first.mapper.encoding() == second.mapper.encoding()
    assert (
        compile_ansatz(ansatz, device, effort=0).two_qubit_gates
        <= compile_ansatz(ansatz, device, "bonsai").two_qubit_gates
    )


def test_more_than_64_active_qubits():
    hops = [FermionicOp({f"+_{j} -_{j + 1}": 1, f"+_{j + 1} -_{j}": 1}, 70) for j in range(69)]
    compiled = compile_ansatz(
        FermionicAnsatz(70, [0], hops), get_device("heron"), seed=1, effort=0.01
    )
    compiled.verify(get_device("heron"))
    assert len(compiled.active_qubits) >= 69


@pytest.mark.parametrize("basis", [["u", "cx"], ["rx", "rz", "cz"]])
def test_other_bases_and_targets_without_a_coupling_map(basis):
    target = Target.from_configuration(basis, 4)
    compiled = compile_ansatz(FermionicAnsatz.uccsd(molecule()[0]), target, seed=1)
    compiled.verify(target)
    assert set(compiled.circuit.count_ops()) <= set(basis)


def test_verify_finds_every_deleted_gate_that_matters():
    random = np.random.default_rng(5)
    (ansatz, _), angles = random_ansatz(random, 4, 8), random.normal(size=8)
    compiled = compile_ansatz(ansatz, CouplingMap.from_line(4), seed=1, effort=0.05)
    template, right, caught = (
        compiled._template,
        Statevector(compiled.circuit.assign_parameters(angles)),
        0,
    )
    for k in range(len(template.data)):
        compiled._template = template.copy()
        del compiled._template.data[k]
        compiled.circuit = compiled._bound()
        values = {p: angles[p.index] for p in compiled.circuit.parameters}
        if not Statevector(compiled.circuit.assign_parameters(values)).equiv(right):
            caught += 1
            with pytest.raises(VerificationError):
                compiled.verify()
    assert caught > len(template.data) / 2


def test_verify_sees_a_changed_circuit_and_a_wrong_device():
    compiled = compile_ansatz(
        cases.ansatz("lih_majoranic"), get_device("eagle"), seed=1, effort=0.05
    )
    with pytest.raises(VerificationError, match="ecr"):
        compiled.verify(get_device("heron"))
    compiled.circuit.x(0)
    with pytest.raises(VerificationError, match="changed"):
        compiled.verify()


@pytest.mark.parametrize("method", METHODS)
def test_it_survives_a_file_and_qpy(method, tmp_path):
    t = Parameter("t")
    ansatz = random_ansatz(np.random.default_rng(3), 4, 6)[0].with_angles(
        [t, 0.3, 0.0, 2 * t, -0.2, t + 1]
    )
    compiled, probe = (
        compile_ansatz(ansatz, get_device("eagle"), method, 1, 0.02),
        random_operator(np.random.default_rng(0), 4),
    )
    compiled.save(tmp_path / "c.json")
    loaded = CompiledAnsatz.load(tmp_path / "c.json")
    assert loaded.circuit.assign_parameters([0.4]) == compiled.circuit.assign_parameters([0.4])
    assert loaded.observable(probe) == compiled.observable(probe) and repr(loaded) == repr(compiled)
    qpy.dump(compiled.circuit, buffer := io.BytesIO())
    [circuit] = qpy.load(io.BytesIO(buffer.getvalue()))
    assert circuit.layout.final_index_layout() == compiled.qubits
    assert load_mapper(circuit.metadata["mapper"]).map(probe) == compiled.mapper.map(probe)


def test_bad_input_is_named():
    ansatz = cases.ansatz("lih_majoranic")
    with pytest.raises(ValueError, match=r"12 modes.*line:5 has 5 qubits"):
        compile_ansatz(ansatz, get_device("line:5"), "bonsai")
    with pytest.raises(ValueError, match=r"12 modes has \d qubits that vary.*line:5 has 5 qubits"):
        compile_ansatz(ansatz, get_device("line:5"))
    with pytest.raises(ValueError, match="method"):
        compile_ansatz(ansatz, get_device("eagle"), "best")
    with pytest.raises(TypeError, match="get_device"):
        compile_ansatz(ansatz, "eagle")
    with pytest.raises(TypeError, match="from_circuit"):
        compile_ansatz(QuantumCircuit(2), get_device("eagle"))


@pytest.mark.filterwarnings("ignore:the operator's largest term")
@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=5)
@given(seeds)
def test_values_depend_on_neither_the_units_nor_the_numbering_of_the_modes(method, random):
    size, scale = 5, 10.0 ** random.integers(-15, 16)
    generators = [as_fermionic(random_generator(random, size), size) for _ in range(5)]
    angles, probe = random.normal(size=5), as_fermionic(random_operator(random, size, 20), size)
    expected = jw_state(size, [0, 3], generators, angles).expectation_value(jw(probe, size))
    order = random.permutation(size).tolist()

    def renumbered(operator):
        terms = [([(kind, order[mode]) for kind, mode in term], c) for term, c in operator.terms()]
        return FermionicOp(dict(FermionicOp.from_terms(terms)), size)

    scaled = [renumbered(generator) * scale for generator in generators]
    ansatz = FermionicAnsatz(size, [order[0], order[3]], scaled, (angles / scale).tolist())
    search = {} if method == "bonsai" else {"seed": 1, "effort": 0.02, "n_jobs": 1}
    compiled = compile_ansatz(ansatz, GRAPHS["line"], method, **search)
    compiled.verify()
    observable = compiled.observable(renumbered(probe) * scale)
    assert expectation(compiled.circuit, observable) / scale == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("bonsai", {"hamiltonian": FermionicOp({"+_0 -_0": 1}, 2)}),
        ("treespilation", {"preserve_fock": False, "effort": 0.01}),
        ("bonsai", {"effort": 2}),
        ("bonsai", {"objective": "depth"}),
    ],
)
def test_an_argument_that_the_method_ignores_gets_a_warning(method, options):
    hop = FermionicOp({"+_0 -_1": 1, "+_1 -_0": 1}, 2)
    with pytest.warns(UserWarning, match=f"ignores.*{next(iter(options))}"):
        compile_ansatz(FermionicAnsatz(2, [0], [hop], [0.3]), GRAPHS["line"], method, **options)

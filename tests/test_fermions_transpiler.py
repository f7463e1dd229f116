"""qiskit-fermions pins an older Qiskit, so these run only where it was installed by hand."""

import numpy as np
import pytest
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector, random_unitary
from qiskit.transpiler import CouplingMap
from qiskit_nature.second_q.hamiltonians.lattices import SquareLattice

from qiskit_tt_mappers import (
    CompactMapper,
    Encoding,
    SierpinskiMapper,
    TableMapper,
    TernaryTreeMapper,
    fermions_mapper,
    fermions_pass_manager,
)
from tests.helpers import assert_fits, spectrum

pytest.importorskip("qiskit_fermions")
from qiskit_fermions.circuit import FermionicCircuit, library
from qiskit_fermions.mappers.library import jordan_wigner
from qiskit_fermions.operators import FermionOperator
from qiskit_fermions.transpiler.passes import MapperFnEvolutionSynthesis
from qiskit_fermions.transpiler.presets import generate_preset_jw_pass_manager

BASIS = {"basis_gates": ["cx", "rz", "sx", "x"], "optimization_level": 0}
NO_FOCK = ["IIIZ", "IIIY", "IIXX", "IIZX", "-IYYX", "IZYX", "ZXYX", "XXYX"]
JW = TernaryTreeMapper("jordan_wigner")


def hop(p, q, value=1.0):
    term = FermionOperator.from_dict({((True, p), (False, q)): value})
    return term + term.adjoint()


def circuit_of(size, slater):
    circuit, rotation = FermionicCircuit(size), random_unitary(4, seed=1).data
    if slater:
        circuit.append(library.PrepareSlaterDeterminant([1, 0, 1, 0], rotation), circuit.modes[:4])
    else:
        circuit.append(library.InitializeModes([1, 0, 1, 0]), circuit.modes[:4])
        circuit.append(library.OrbitalRotation(rotation), circuit.modes[:4])
    circuit.append(library.Evolution(2, hop(0, 1, 1j), 0.4), [circuit.modes[3], circuit.modes[0]])
    return circuit


def test_the_mapper_function_keeps_the_spectrum():
    operator = hop(0, 3, 1 + 1j) + hop(1, 2) @ hop(0, 0)
    ours, theirs = (
        SparsePauliOp.from_sparse_observable(function(operator, 5))
        for function in (fermions_mapper(SierpinskiMapper()), jordan_wigner)
    )
    assert np.allclose(spectrum(ours), spectrum(theirs)) and not ours.equiv(theirs)
    with pytest.raises(ValueError, match="11 qubits, not 9"):
        fermions_mapper(CompactMapper(SquareLattice(3, 3)))(operator, 9)


def test_the_librarys_own_plugin_takes_the_function():
    circuit = FermionicCircuit(4)
    circuit.append(library.Evolution(4, hop(0, 3), 0.4), circuit.modes)
    manager, mapper = generate_preset_jw_pass_manager(**BASIS), SierpinskiMapper()
    manager.synthesis.methods["Evolution"] = MapperFnEvolutionSynthesis(fermions_mapper(mapper))
    values, vectors = np.linalg.eigh(mapper.map(hop(0, 3)).to_matrix())
    exact = vectors * np.exp(-0.4j * values) @ vectors.conj().T
    assert Operator(manager.run(circuit)).equiv(exact)


@pytest.mark.parametrize("slater", [False, True])
@pytest.mark.parametrize(
    "mapper",
    [
        SierpinskiMapper(),
        TableMapper(Encoding.from_labels(NO_FOCK)),
        CompactMapper(SquareLattice(2, 3)),
    ],
    ids=["tree", "no-fock", "compact"],
)
def test_the_state_is_that_of_the_jordan_wigner_preset(mapper, slater):
    size = mapper.num_modes or 4
    circuit = circuit_of(size, slater)
    theirs = Statevector(generate_preset_jw_pass_manager(**BASIS).run(circuit))
    ours = Statevector(fermions_pass_manager(mapper, **BASIS).run(circuit))
    for operator in (hop(p, q, c) for p in range(4) for q in range(p + 1) for c in (1, 1j)):
        expected = theirs.expectation_value(JW.map(operator, register_length=size))
        found = ours.expectation_value(mapper.map(operator, register_length=size))
        assert found == pytest.approx(expected, abs=1e-8)


def test_a_mode_is_measured_only_where_it_is_one_qubit():
    circuit, line = circuit_of(4, True), CouplingMap.from_line(5)
    circuit.measure_all()
    routed = fermions_pass_manager(JW, coupling_map=line, **BASIS).run(circuit)
    assert routed.count_ops()["measure"] == 4 and routed.layout is not None
    assert_fits(routed, line)
    with pytest.raises(ValueError, match=r"mapper\.decode"):
        fermions_pass_manager(SierpinskiMapper(), **BASIS).run(circuit)

import json
import pickle

import numpy as np
import pytest
from qiskit.circuit import Parameter
from qiskit.circuit.library import XXPlusYYGate
from qiskit.quantum_info import Statevector

from tests.helpers import ROOT
from tests.mode_circuits import HEAVY_HEX, QUICK, assert_makes, random_plain_circuit
from transpiler_passes import CompiledAnsatz, CompiledCircuit, VerificationError, compile_circuit

CIRCUIT = random_plain_circuit(np.random.default_rng(2), size=6, length=150, gaps=[2])


@pytest.fixture(scope="module")
def compiled():
    return compile_circuit(CIRCUIT, HEAVY_HEX, **QUICK)


def test_a_saved_result_still_verifies_against_the_circuit(compiled, tmp_path):
    compiled.save(tmp_path / "saved.json")
    for loaded in (
        CompiledAnsatz.load(tmp_path / "saved.json"),
        pickle.loads(pickle.dumps(compiled)),
    ):
        assert (type(loaded), loaded.method) == (CompiledCircuit, compiled.method)
        loaded.verify(circuit=CIRCUIT)
        assert_makes(loaded, Statevector(CIRCUIT), HEAVY_HEX)


def test_verify_sees_another_circuit(compiled):
    for change in (lambda c: c.p(1e-6, 0), lambda c: c.cp(1e-6, 0, 4)):
        other = CIRCUIT.copy()
        change(other)
        with pytest.raises(VerificationError, match="from the given circuit"):
            compiled.verify(circuit=other)


def test_load_sees_an_ansatz_that_left_its_circuit(compiled, tmp_path):
    compiled.save(tmp_path / "saved.json")
    document = json.loads((tmp_path / "saved.json").read_text())
    del document["digest"]
    document["ansatz"]["angles"][0] += 1e-5
    with pytest.raises(ValueError, match="from the given circuit"):
        CompiledAnsatz.load(document)


def test_other_angles_no_longer_stand_for_the_circuit(compiled, tmp_path):
    assert compiled.distance < 1e-10
    other = compiled.with_angles(np.array(compiled.ansatz.angles) / 2)
    other.save(tmp_path / "other.json")
    assert other.distance is None and CompiledAnsatz.load(tmp_path / "other.json").distance is None
    assert compiled.distance is not None
    with pytest.raises(VerificationError, match="angles were changed"):
        other.verify(circuit=CIRCUIT)


def test_parameters_stay_free_through_a_file(tmp_path):
    circuit = random_plain_circuit(np.random.default_rng(0), size=4, length=8)
    circuit.append(XXPlusYYGate(2 * Parameter("t"), 0.3), [1, 2])
    compile_circuit(circuit, HEAVY_HEX, **QUICK).save(tmp_path / "free.json")
    bound = CompiledAnsatz.load(tmp_path / "free.json").assign_parameters({"t": 0.4})
    assert bound.distance < 1e-12
    assert_makes(bound, Statevector(circuit.assign_parameters([0.4])), HEAVY_HEX)


def test_the_sample_of_version_1_makes_its_circuits_state():
    sample = CompiledAnsatz.load(ROOT / "tests" / "formats" / "v1" / "compiled_circuit.json")
    circuit = random_plain_circuit(np.random.default_rng(5), size=6, length=150, gaps=[2])
    assert_makes(sample, Statevector(circuit), HEAVY_HEX)

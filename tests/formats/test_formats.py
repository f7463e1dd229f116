"""Files of every released format version still open, and damaged ones are refused."""

import json
import os
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit.quantum_info import SparsePauliOp, Statevector
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import (
    FermionicAnsatz,
    TernaryTreeMapper,
    load_mapper,
    load_observable,
    load_operator,
)
from qiskit_tt_workflows import Experiment
from tests.helpers import expectation, is_zero, molecule
from transpiler_passes import CompiledAnsatz

V1 = Path(__file__).parent / "v1"
LOADERS = {
    "mapper": load_mapper,
    "ansatz": FermionicAnsatz.load,
    "compiled": CompiledAnsatz.load,
    "observable": load_observable,
    "operator": load_operator,
    "estimate": Experiment.load,
}
SAMPLES = {
    path: LOADERS[path.stem.split("_")[0]]
    for path in sorted(V1.glob("*.json"))
    if path.stem != "images"
}


@pytest.mark.parametrize("path", sorted(V1.glob("mapper_*.json")), ids=lambda path: path.stem)
def test_saved_mappers_map_as_they_did(path):
    mapper = load_mapper(path)
    recorded = json.loads((V1 / "images.json").read_text())[path.stem]
    image = mapper.map(FermionicOp({f"+_{j}": j + 1 for j in range(recorded["modes"])}))
    assert is_zero(
        image
        - SparsePauliOp.from_list([(label, complex(value)) for label, value in recorded["terms"]])
    )


def test_the_saved_ansatz_circuit_and_observable_give_h2s_energy():
    problem, exact = molecule()
    hamiltonian, angles = problem.hamiltonian.second_q_op(), [0, 0, -0.111768]
    state = Statevector(
        FermionicAnsatz.load(V1 / "ansatz_h2.json")
        .to_circuit()
        .assign_parameters(angles)
        .decompose(reps=2)
    )
    compiled = CompiledAnsatz.load(V1 / "compiled_h2.json")
    circuit = compiled.circuit.assign_parameters(angles)
    energies = [
        state.expectation_value(TernaryTreeMapper("jordan_wigner").map(hamiltonian)),
        expectation(circuit, compiled.observable(hamiltonian)),
        expectation(circuit, load_observable(V1 / "observable_h2.json")),
    ]
    assert energies == pytest.approx([exact - problem.nuclear_repulsion_energy] * 3)


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_newer_cut_and_foreign_files_are_refused(path, tmp_path):
    text = path.read_text()
    for content, cause in (
        (text.replace('"version": 1', '"version": 99'), "Upgrade"),
        (text[:-9], "damaged"),
        ("[]", "not a saved"),
    ):
        (tmp_path / "f").write_text(content)
        with pytest.raises(ValueError, match=cause):
            SAMPLES[path](tmp_path / "f")


@settings(max_examples=500)
@given(
    st.sampled_from(list(SAMPLES)),
    st.randoms(use_true_random=True),
    st.sampled_from([None, -1, 0, 3, 10**12, 1e300, 0.5, True, "", "X", [], [[]], {}]),
)
def test_no_damage_crashes_a_reader(tmp_path_factory, path, random, value):
    node = document = json.loads(path.read_text())
    while True:
        key = random.choice(list(node) if isinstance(node, dict) else range(len(node)))
        if not (isinstance(node[key], dict | list) and node[key] and random.random() < 0.8):
            break
        node = node[key]
    node[key] = value
    (damaged := tmp_path_factory.getbasetemp() / "damaged.json").write_text(json.dumps(document))
    try:
        assert repr(SAMPLES[path](damaged))
    except ValueError as error:
        assert str(damaged) in str(error)


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "m.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        TernaryTreeMapper().save(tmp_path / "m.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]

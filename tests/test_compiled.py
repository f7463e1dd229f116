"""What a compiled ansatz promises: a damaged one is refused, and its outputs fit the primitives."""

import copy
import json
from functools import cache

import numpy as np
import pytest
from qiskit.primitives import BitArray, StatevectorEstimator
from qiskit.quantum_info import Statevector
from qiskit.transpiler import CouplingMap
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import FermionicAnsatz, TernaryTreeMapper
from tests.helpers import jw, jw_state, random_ansatz, random_operator
from transpiler_passes import CompiledAnsatz, VerificationError, compile_ansatz

HOPS = [FermionicOp({f"+_{a} -_{b}": 1j, f"+_{b} -_{a}": -1j}, 4) for a, b in ((0, 1), (2, 1))]
PROBE = random_operator(np.random.default_rng(0), 4, 200)
IMAGE = jw(PROBE, 4)


def compiled_hops(method="frame", angles=(0.3, 0.7)):
    ansatz = FermionicAnsatz(4, [0, 3], HOPS[: len(angles)], angles)
    return compile_ansatz(ansatz, CouplingMap.from_line(5), method, seed=1, effort=0.02, n_jobs=1)


@cache
def state_of(text):
    ansatz = FermionicAnsatz.load(json.loads(text))
    return jw_state(4, ansatz.occupied, ansatz.generators, ansatz.angles)


def assert_is_its_ansatz(compiled):
    ansatz, state = compiled.ansatz, Statevector(compiled.circuit)
    wanted = state_of(json.dumps(ansatz.to_dict()))
    assert state.expectation_value(compiled.observable(PROBE)) == pytest.approx(
        wanted.expectation_value(IMAGE), abs=1e-8
    )
    measured = compiled.measured()
    read = [measured.find_bit(i.qubits[0]).index for i in measured.data if i.name == "measure"]
    chances = state.probabilities(read)
    decoded = compiled.decode(BitArray.from_samples(range(len(chances)), len(read)))
    assert np.allclose(np.bincount(decoded.array[:, 0], chances, 16), wanted.probabilities())


def alterations(value):
    """Copies of a JSON value with one thing changed."""
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            for other in alterations(value[key]):
                changed = copy.copy(value)
                changed[key] = other
                yield changed
            changed = copy.copy(value)
            del changed[key]
            yield changed
        if isinstance(value, list):
            yield value[::-1]
            yield from ([*value, extra] for extra in range(4) if len(value) < 5)
    elif isinstance(value, str):
        yield value[1:] if value.startswith("-") else "-" + value
        yield from (value.replace(a, b, 1) for a, b in ("IZ", "XY", "ZI") if a in value)
    elif isinstance(value, bool):
        yield not value
    elif isinstance(value, int):
        yield from (value + 1, value - 1)
    elif isinstance(value, float):
        yield from (value + 1e-6, -value, value + np.pi / 2)


@pytest.mark.parametrize(
    ("method", "angles"), [("frame", (0.3, 0.7)), ("frame", ()), ("treespilation", (0.3,))]
)
def test_each_altered_field_is_refused_or_harmless(method, angles, tmp_path):
    compiled_hops(method, angles).save(tmp_path / "c.json")
    document = json.loads((tmp_path / "c.json").read_text())
    # The first files had no digest, and their content alone must show the damage.
    digest, refused = document.pop("digest"), 0
    random = np.random.default_rng(0)
    for altered in alterations(document):
        if altered != document:
            with pytest.raises(ValueError):
                CompiledAnsatz.load({**altered, "digest": digest})
        if random.random() > 0.25 and altered.get("gates") != document["gates"]:
            continue  # A sample of the many changes of one gate is enough.
        try:
            loaded = CompiledAnsatz.load(altered)
        except ValueError:
            refused += 1
        else:
            assert loaded.method == method
            assert_is_its_ansatz(loaded)
    assert refused > 50


@pytest.mark.parametrize("part", ["mapper", "metadata", "layout", "ansatz"])
def test_verify_sees_a_part_that_was_swapped_in_memory(part):
    compiled, other = compiled_hops(), TernaryTreeMapper("parity")
    if part == "mapper":
        compiled.mapper = other
    elif part == "metadata":
        compiled.circuit.metadata["mapper"] = other.to_dict()
    elif part == "layout":
        compiled.circuit._layout = None
    else:
        compiled.ansatz = FermionicAnsatz(4, [1, 3], HOPS, compiled.ansatz.angles)
    with pytest.raises(VerificationError):
        compiled.verify()


@pytest.mark.parametrize("method", ["frame", "bonsai"])
@pytest.mark.parametrize("terms", [{"+_3 -_0": 1, "+_0 -_3": 1}, {"": 0}, {"+_0 -_0": 1e-14}])
def test_an_estimator_takes_an_operator_that_vanishes(method, terms):
    compiled = compiled_hops(method)
    pub = (compiled.circuit, compiled.observable(FermionicOp(terms, 4)))
    assert abs(StatevectorEstimator().run([pub]).result()[0].data.evs) < 1e-12


def test_other_angles_keep_the_gates():
    ansatz = random_ansatz(np.random.default_rng(4), 4, 5)[0].with_angles([0.1, 0.2, 0, 0.4, 0.5])
    compiled = compile_ansatz(ansatz, CouplingMap.from_line(4), seed=1, effort=0.02)
    other = compiled.with_angles([0.7, 0, 0, -0.3, 0.2])
    other.verify()
    assert_is_its_ansatz(other)
    assert other.two_qubit_gates == compiled.two_qubit_gates and compiled.ansatz is ansatz
    with pytest.raises(ValueError, match="generator 2"):
        compiled.with_angles([0.1] * 5)


@pytest.mark.parametrize("angles", [(0.3, 0.7), ()])
def test_a_device_need_only_hold_the_qubits_that_vary(angles, tmp_path):
    device = CouplingMap.from_line(2)
    compiled = compile_ansatz(
        FermionicAnsatz(4, [0, 3], HOPS[: len(angles)], angles), device, seed=1
    )
    compiled.verify(device)
    compiled.save(tmp_path / "c.json")
    assert_is_its_ansatz(compiled)
    assert_is_its_ansatz(CompiledAnsatz.load(tmp_path / "c.json"))

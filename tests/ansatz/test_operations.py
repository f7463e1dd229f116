import json

import numpy as np
import pytest
from qiskit.circuit import Parameter
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers.algebra.hermitian import hermitian_terms, terms_to_operator
from qiskit_tt_mappers.ansatz.operations import (
    Exponential,
    ModeCircuit,
    as_rotations_and_interactions,
    givens_terms,
    interaction_terms,
    number_terms,
)
from tests.helpers import is_zero, jw
from tests.mode_circuits import distance, random_mode_circuit, state_of


def exponential(labels, angle):
    return Exponential(tuple(hermitian_terms([FermionicOp(labels, 6)], 6, "it")[0]), angle)


@pytest.mark.parametrize(
    ("terms", "labels"),
    [
        (number_terms(2), {"+_2 -_2": 1, "": -0.5}),
        (interaction_terms(3, 1), {"+_1 -_1 +_3 -_3": 1, "": -0.25}),
        (givens_terms(0, 2), {"+_2 -_0": 1j, "+_0 -_2": -1j}),
        (givens_terms(2, 0), {"+_0 -_2": 1j, "+_2 -_0": -1j}),
    ],
)
def test_terms_are_the_operators_that_they_are_named_for(terms, labels):
    assert is_zero(jw(terms_to_operator(terms, 4), 4) - jw(FermionicOp(labels, 4), 4))


def test_hops_and_densities_become_rotations_and_interactions():
    start = random_mode_circuit(np.random.default_rng(0))
    more = [
        exponential({"+_0 -_4": 0.3 + 0.4j, "+_4 -_0": 0.3 - 0.4j}, 0.7),
        exponential({"+_1 -_1 +_5 -_5": 0.8, "+_2 -_2": -0.3}, 1.1),
    ]
    circuit = ModeCircuit(6, (0, 3, 4), [*start.operations, *more])
    split = as_rotations_and_interactions(circuit)
    assert not any(isinstance(operation, Exponential) for operation in split.operations)
    assert distance(state_of(split), state_of(circuit)) < 1e-12


@pytest.mark.parametrize(
    ("labels", "angle"),
    [
        ({"+_0 +_1": 1, "-_1 -_0": 1}, 0.1),
        ({"+_0 -_0 +_1 -_1 +_2 -_2": 1}, 0.1),
        ({"+_0 +_1 -_2 -_3": 1, "+_3 +_2 -_1 -_0": 1}, 0.1),
        ({"+_0 -_0": 1}, Parameter("t")),
    ],
)
def test_other_exponentials_are_not_split(labels, angle):
    assert as_rotations_and_interactions(ModeCircuit(6, (), [exponential(labels, angle)])) is None


def test_a_saved_circuit_is_the_same_and_a_damaged_one_is_refused():
    start = random_mode_circuit(np.random.default_rng(1))
    pairing = exponential({"+_0 +_1": 1, "-_1 -_0": 1}, 0.4)
    circuit = ModeCircuit(6, (1, 4), [*start.operations, pairing])
    document = json.loads(json.dumps(circuit.to_dict()))
    assert distance(state_of(ModeCircuit.from_dict(document)), state_of(circuit)) < 1e-14
    document["operations"][0]["real"][0][0] += 1e-6
    with pytest.raises(ValueError, match="not unitary"):
        ModeCircuit.from_dict(document)

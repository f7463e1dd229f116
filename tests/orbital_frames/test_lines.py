import numpy as np
import pytest

from qiskit_tt_mappers.ansatz.operations import OrbitalRotation
from tests.mode_circuits import distance, random_mode_circuit, random_plain_circuit, state_of
from transpiler_passes.fermionic_circuits.reader import read_circuit
from transpiler_passes.orbital_frames.layers import layers_of
from transpiler_passes.orbital_frames.lines import gathered_lines, given_lines
from transpiler_passes.orbital_frames.tiers import tiers_of

CUT = 1e-13
SPECIES = [[0, 1, 2], [3, 4, 5]]


def check(lines, circuit):
    assert distance(state_of(lines.circuit), state_of(circuit)) < 1e-11
    neighbours = {frozenset(line[k : k + 2]) for line in lines.lines for k in range(len(line))}
    for operation in lines.circuit.operations:
        if isinstance(operation, OrbitalRotation) and len(operation.modes) > 1:
            assert frozenset(operation.modes) in neighbours


@pytest.mark.parametrize("seed", range(6))
def test_any_orders_give_the_state(seed):
    random = np.random.default_rng(seed)
    circuit = random_mode_circuit(random)
    layers = layers_of(tiers_of(circuit), SPECIES, circuit.occupied, CUT)
    orders = [[random.permutation(len(m)) for m in own.modes] for own in layers.species]
    check(gathered_lines(layers, orders, CUT, keep_order=False), circuit)


@pytest.mark.parametrize("seed", range(3))
def test_lines_as_given_keep_the_state_and_add_no_rotation(seed):
    random = np.random.default_rng(seed)
    plain = random_plain_circuit(random, gaps=[2])
    circuit = read_circuit(plain).circuit
    lines = given_lines(tiers_of(circuit), SPECIES, circuit.occupied, CUT)
    check(lines, circuit)
    assert lines.lines == SPECIES
    assert lines.num_givens <= plain.count_ops()["xx_plus_yy"]


def test_the_first_rotation_as_given_only_makes_a_determinant():
    dense = random_mode_circuit(np.random.default_rng(0), sizes=(6,), layers=0)
    assert given_lines(tiers_of(dense), [list(range(6))], [1, 4], CUT).num_givens == 2 * 4

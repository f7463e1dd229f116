import numpy as np
import pytest
from qiskit.quantum_info import Operator, Statevector
from scipy.linalg import expm

from qiskit_tt_mappers.algebra.paulis import as_operator
from qiskit_tt_mappers.algebra.strings import PauliString
from transpiler_passes.steps.rotations import Rotation
from transpiler_passes.verification.errors import VerificationError
from transpiler_passes.verification.states import check_from_zero, check_unitary


def unitary(rotations, angles):
    product = np.eye(8)
    for string, weight, k in rotations:
        product = expm(-1j * weight * angles[k] * as_operator(string, 3).to_matrix()) @ product
    return product


def passes(check, rotations, generators):
    try:
        check(rotations, generators)
    except VerificationError:
        return False
    return True


def altered(random, rotations):
    """With two neighbours exchanged, or one lost, negated or given another Z factor."""
    k, kind = random.integers(len(rotations) - 1), random.integers(4)
    this, following = rotations[k : k + 2]
    other = this.string._replace(z=this.string.z ^ 1 << int(random.integers(3))).unsigned()
    pair = [
        [following, this],
        [following],
        [this._replace(weight=-this.weight), following],
        [this._replace(string=other), following],
    ][kind]
    return [*rotations[:k], *pair, *rotations[k + 2 :]]


def test_the_checks_pass_only_what_the_matrices_confirm():
    random, verdicts = np.random.default_rng(0), set()
    for _ in range(150):
        strings = [PauliString(*random.integers(1, 8, 2).tolist()).unsigned() for _ in range(3)]
        due = [Rotation(string, random.uniform(0.5, 1), k) for k, string in enumerate(strings)]
        generators, angles = [[rotation[:2]] for rotation in due], random.uniform(0.3, 1, 3)
        check_unitary(due, generators)
        check_from_zero(due, generators)
        made = altered(random, due)
        ours, theirs = unitary(made, angles), unitary(due, angles)
        verdict = passes(check_unitary, made, generators), passes(check_from_zero, made, generators)
        assert verdict[0] == Operator(ours).equiv(theirs)
        assert verdict[1] <= Statevector(ours[:, 0]).equiv(theirs[:, 0])
        verdicts.add(verdict)
    assert verdicts == {(True, True), (False, True), (False, False)}


def test_a_rotation_of_no_generator_is_refused():
    with pytest.raises(VerificationError, match="no generator 1"):
        check_unitary([Rotation(PauliString(x=1), 1.0, 1)], [[]])


@pytest.mark.parametrize("check", [check_unitary, check_from_zero])
@pytest.mark.parametrize("scale", [1e-15, 1.0, 1e15])
def test_a_small_rotation_beside_a_large_one_cannot_be_lost(check, scale):
    flip, large, small = PauliString(x=0b11), PauliString(z=0b01), PauliString(x=0b100)
    generators = [[(flip, 1.0)], [(large, 1e11 * scale), (small, scale)]]
    rotations = [Rotation(*entry, k) for k, row in enumerate(generators) for entry in row]
    assert passes(check, rotations, generators) and not passes(check, rotations[:-1], generators)


def test_a_small_phase_beside_a_large_one_cannot_be_lost():
    flips = [[(PauliString(x=1), 1.0)], [(PauliString(x=2), 1.0)]]
    generators = [*flips, [(PauliString(z=1), 1e11), (PauliString(z=2), 1.0)]]
    rotations = [Rotation(*entry, k) for k, row in enumerate(generators) for entry in row]
    for check in (check_unitary, check_from_zero):
        assert not passes(check, rotations[:-1], generators)

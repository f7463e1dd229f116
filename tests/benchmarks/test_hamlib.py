import numpy as np
import pytest

from benchmarks import hamlib
from tests.benchmarks.test_rotation_check import routed, terms
from tests.benchmarks.test_state_check import source_of

OPERATOR = terms(np.random.default_rng(0))
SCALED = OPERATOR * hamlib.TIME


def test_a_circuit_that_matches_its_terms_needs_no_source():
    assert hamlib.flaw(routed(SCALED, 3), None, OPERATOR, False) is None


@pytest.mark.parametrize(("angle", "verdict"), [(1.5e-4, None), (4e-3, "off by 0.002")])
def test_any_other_is_simulated_against_its_source(angle, verdict):
    circuit = routed(SCALED, 3)
    circuit.rz(angle, 0)
    assert hamlib.flaw(circuit, source_of(SCALED), OPERATOR, False) == verdict


@pytest.mark.parametrize(("taken", "any_order"), [(SCALED[1:], True), (SCALED[::-1], False)])
def test_a_faithful_copy_of_a_wrong_source_is_unproved(taken, any_order):
    assert hamlib.flaw(routed(taken, 3), source_of(taken), OPERATOR, any_order) == "unproved"


def test_only_a_circuit_with_no_flaw_shows_its_size():
    assert hamlib.cell((12, 7, 0.5)) == hamlib.cell((12, 7, 0.5, None)) == "12 / 7 (0.5)"
    assert hamlib.cell((12, 7, 0.5, "off by 0.002")) == "off by 0.002 (0.5)"

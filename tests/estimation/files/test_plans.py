import base64
import zlib

import pytest

from qiskit_tt_workflows.estimation.files.plans import describe_plan, restore_plan, unpacked
from tests.estimation.cases import molecule, plan_of


@pytest.mark.parametrize(
    ("gate", "words"),
    [
        (["cx", [0, 0], []], "no gate"),
        (["sx", [99], []], "no gate"),
        (["rz", [0], [[0.0, [99, 1.0]]]], "no angle"),
    ],
)
def test_a_gate_that_does_not_fit_is_refused(gate, words):
    data = describe_plan(plan_of(*molecule("h2")[:2]))
    data["points"][0]["gates"] = [gate]
    with pytest.raises(ValueError, match=words):
        restore_plan(data)


def test_packed_data_is_not_unpacked_beyond_its_limit():
    text = base64.b64encode(zlib.compress(bytes(1000))).decode()
    assert unpacked(text, 1000) == bytes(1000)
    with pytest.raises(ValueError, match="too long"):
        unpacked(text, 999)

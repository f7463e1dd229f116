"""The synthesis passes on their own."""

import numpy as np
import pytest
from qiskit.quantum_info import Operator
from qiskit.transpiler import PassManager

from tests.helpers import (
    GRAPHS,
    assert_fits,
    random_evolutions,
    unitary,
)
from transpiler_passes import (
    FrameSynthesis,
    SteinerSynthesis,
)


@pytest.mark.parametrize("synthesis", [SteinerSynthesis, FrameSynthesis])
def test_synthesis_alone_in_a_pass_manager(synthesis):
    circuit = random_evolutions(np.random.default_rng(0), 5, 3)
    result = PassManager([synthesis(GRAPHS["grid"])]).run(circuit)
    assert_fits(result, GRAPHS["grid"])
    assert Operator(result) == unitary(circuit, 6) and "swap" not in result.count_ops()

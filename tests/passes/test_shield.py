"""Hiding our gates from Qiskit's passes."""

import numpy as np
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import HighLevelSynthesis

from tests.helpers import (
    random_evolutions,
    unitary,
)
from transpiler_passes.passes.shield import Shield, Unshield


def test_our_gates_come_through_a_pass_that_unrolls_all_others():
    circuit = random_evolutions(np.random.default_rng(0), 4, 3)
    circuit.ccx(0, 1, 2)
    circuit.barrier()
    unroll = HighLevelSynthesis(basis_gates=["cx", "h", "t", "tdg"])
    result = PassManager([Shield(), unroll, Unshield()]).run(circuit)
    counts = result.count_ops()
    assert (counts["PauliEvolution"], counts["barrier"], counts["cx"]) == (3, 1, 6)
    assert unitary(result) == unitary(circuit)

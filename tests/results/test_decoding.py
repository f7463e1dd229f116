import numpy as np
import pytest
from qiskit.primitives import BitArray
from qiskit.quantum_info import Statevector
from qiskit_nature.second_q.operators import FermionicOp

from tests.evolutions import formula_state
from tests.helpers import expectation
from tests.results.test_evolution import METHODS, numeric
from transpiler_passes.qiskit_io.simulation import restrict_circuit


@pytest.mark.parametrize("method", METHODS)
def test_decoded_readings_have_the_formulas_probabilities(method):
    compiled = numeric(method, 1)
    measured, active = compiled.measured(), compiled.active_qubits
    read = [measured.find_bit(g.qubits[0]).index for g in measured.data if g.name == "measure"]
    state = Statevector(restrict_circuit(compiled.circuit, active))
    chances = state.probabilities([active.index(qubit) for qubit in read])
    decoded = compiled.decode(BitArray.from_samples(range(len(chances)), len(read)))
    modes = decoded.to_bool_array(order="little") @ 2 ** np.arange(6)
    assert np.bincount(modes, chances, 64) == pytest.approx(
        abs(formula_state(compiled.ansatz)) ** 2
    )
    assert abs(expectation(compiled.circuit, compiled.observable(FermionicOp({}, 6)))) < 1e-12

import pytest

from qiskit_tt_mappers import get_device, read_fcidump
from qiskit_tt_mappers.chemistry.energies import fci_energy
from qiskit_tt_workflows import compile_molecule
from tests.helpers import ROOT
from transpiler_passes.qiskit_io.simulation import expectation_value


@pytest.mark.parametrize("budget", [0, 1, 20])
def test_the_circuit_has_the_predicted_energy(budget):
    given, device = read_fcidump(ROOT / "examples/lih.fcidump"), get_device("heron")
    result = compile_molecule(given, device, max_gates=budget, seed=1, effort=0.05, n_jobs=1)
    problem, compiled = result
    compiled.verify(device)
    assert compiled.two_qubit_gates <= budget
    value = expectation_value(
        compiled.circuit, compiled.observable(problem.hamiltonian.second_q_op())
    )
    assert value + problem.nuclear_repulsion_energy == pytest.approx(result.energy, abs=1e-9)
    assert fci_energy(problem) == pytest.approx(fci_energy(given), abs=1e-9)

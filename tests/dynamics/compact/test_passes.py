import pytest

from tests.evolutions import assert_applies_its_ansatz, compiled_on, disordered, grid_edges


@pytest.mark.parametrize("device", ["heron", "grid:6x3"])
def test_two_spins_on_a_sparse_device(device):
    model = disordered(grid_edges(2, 2), 2, pairing=True)
    assert_applies_its_ansatz(compiled_on(device, model, method="compact"))

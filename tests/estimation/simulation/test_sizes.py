import re

import pytest

from qiskit_tt_workflows.estimation.simulation.sizes import check_rehearsal, quickest_method


@pytest.mark.parametrize(
    ("width", "layers", "name"),
    [(9, 20, "density_matrix"), (14, 20, "statevector"), (40, 1, "matrix_product_state")],
)
def test_each_method_is_the_quickest_somewhere(width, layers, name):
    pairs = [(k, k + 1) for start in (0, 1) * layers for k in range(start, width - 1, 2)]
    assert quickest_method(width, pairs, bodies=10, rows=10, histories=10**5).name == name


def test_a_refusal_names_a_size_that_works():
    def check(sites):
        gates = [10 * sites * steps for steps in range(1, 7)]
        check_rehearsal(2 * sites, two_qubit_gates=gates, shots=200_000, unit=("sites", 2))

    with pytest.raises(ValueError, match="sites would work") as caught:
        check(31)
    sites = int(re.search(r"(\d+) sites", str(caught.value))[1])
    check(sites)
    with pytest.raises(ValueError, match="would take"):
        check(sites + 1)

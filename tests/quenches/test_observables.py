import numpy as np
import pytest
from qiskit.primitives import StatevectorSampler
from qiskit_nature.second_q.hamiltonians import FermiHubbardModel
from qiskit_nature.second_q.hamiltonians.lattices import LineLattice

from qiskit_tt_mappers import as_fermionic_op, lattice_model
from qiskit_tt_workflows import Estimate, SiteObservables, estimate
from tests.evolutions import compiled_on


def test_singlets_have_their_known_correlations_in_either_spin_order():
    model = lattice_model("hubbard", 4, state="singlets")
    observables = SiteObservables.of(model)
    compiled = compiled_on("line:8", (model.hamiltonian, model.initial), time=0, method="sliding")
    row = estimate(compiled, observables.operators, StatevectorSampler(seed=1), shots=4000, seed=1)
    found = observables.quantities(row)
    for label, due in (("sites 0-1", -1), ("sites 1-2", 0), ("sites 2-3", -1)):
        correlation = found["spin_correlation"][label]
        assert correlation.classical == pytest.approx(due, abs=1e-9)
        assert abs(correlation.value - due) < 4 * correlation.error + 1e-9 < 0.4
    blocked = as_fermionic_op(model.hamiltonian, num_modes=8, spin_order="blocked")
    operator = SiteObservables.of(blocked).operators["magnetisation 1"]
    assert dict(operator) == {"+_1 -_1": 1, "+_5 -_5": -1}
    with pytest.raises(ValueError, match="blocked"):
        compiled.observable(operator)


def test_a_mean_knows_that_its_parts_share_their_shots():
    """The two sites of a dimer have opposite magnetisations in every shot."""
    model = lattice_model("hubbard", 2)
    observables = SiteObservables.of(model)
    compiled = compiled_on("line:4", model, method="sliding")
    row = estimate(compiled, observables.operators, StatevectorSampler(seed=1), shots=9000, seed=1)
    mean = observables.quantities(row)["staggered_magnetisation"]["lattice"]
    assert isinstance(mean, Estimate)
    assert mean.value == pytest.approx(row["magnetisation 0"].value, abs=0.01)
    assert mean.error > 0.9 * np.mean([row[f"magnetisation {k}"].error for k in (0, 1)])


def test_another_librarys_model_shows_its_lattice_by_its_terms():
    chain = SiteObservables.of(FermiHubbardModel(LineLattice(3), 4.0))
    assert (chain.pairs, chain.signs) == (((0, 1), (1, 2)), (1, -1, 1))
    ffsim = pytest.importorskip("ffsim")
    ring = SiteObservables.of(ffsim.fermi_hubbard_1d(3, 1.0, 4.0, periodic=True))
    assert (ring.spin_order, len(ring.pairs), ring.signs) == ("blocked", 3, ())


@pytest.mark.parametrize(
    "options", [{"spin_order": "up"}, {"pairs": [(0, 3)]}, {"pairs": [(1, 1)]}, {"signs": [1]}]
)
def test_refusals(options):
    with pytest.raises(ValueError, match=r"sites|spin order"):
        SiteObservables(3, **options)

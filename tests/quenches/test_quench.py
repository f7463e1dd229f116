import numpy as np
import pytest
from qiskit.circuit import Parameter
from qiskit.primitives import StatevectorSampler
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import get_device, lattice_model
from qiskit_tt_workflows import NoisySampler, Quench, finish_quench, run_quench
from qiskit_tt_workflows.quenches import quench as module
from tests.helpers import ROOT
from tests.quenches.runs import DEVICE, MODEL, QUICK


def test_a_saved_quench_is_read_back_whole_and_never_overwritten(tmp_path):
    model = lattice_model("spinless", 3, interaction=1)
    options = {"time": 0.6, "shots": 8000, "save": tmp_path / "q.json", **QUICK}
    first = run_quench(model, DEVICE, NoisySampler(DEVICE, seed=1), **options)
    assert finish_quench(tmp_path / "q.json").to_dict() == first.to_dict()
    assert first.focus == ("density", 1) and "magnetisation" not in first
    assert first["imbalance"].values == pytest.approx(first["imbalance"].exact, abs=0.05)
    with pytest.raises(FileExistsError, match="paid for"):
        run_quench(model, DEVICE, NoisySampler(DEVICE), **options)


def test_the_file_of_the_first_release_still_gives_its_result():
    found = finish_quench(ROOT / "tests/formats/quenches/hubbard_dimer.estimate.json")
    curve = found["magnetisation"]
    assert found.focus == ("magnetisation", 0) and found.steps == [1, 2]
    assert (np.abs(curve.values - curve.noiseless) < 4 * curve.errors).all()


@pytest.mark.parametrize("scale", [1e-15, 1, 1e15])
def test_the_steps_and_the_controls_do_not_depend_on_the_units(scale):
    model = lattice_model("hubbard", 2, hopping=scale, interaction=0)
    model = model._replace(hamiltonian=model.hamiltonian + scale * 1e-3 * interaction())
    quench = Quench(model, DEVICE, time=0.9 / scale, **QUICK)
    quench.add_controls()
    controls = quench.experiment.metadata["quench"]["controls"]
    assert [point.steps for point in quench.series] == [1, 2, 3]
    for kind in ("exact", "noiseless"):
        assert controls[kind][-1][0] == pytest.approx(np.cos(0.9) ** 2, abs=1e-4)


def test_a_weak_pairing_is_measured_and_not_taken_for_a_symmetry():
    half = FermionicOp({"+_0 -_1": 1, "+_0 +_1": 1e-4})
    model = (half + half.adjoint(), [])
    options = {"time": 7000, "steps": 1, "shots": 20_000, **QUICK}
    density = run_quench(model, DEVICE, StatevectorSampler(seed=1), **options)["density"]
    assert density.exact == pytest.approx(np.sin(0.7) ** 2)
    assert density.values == pytest.approx(density.exact, abs=0.03)


def interaction():
    return lattice_model("hubbard", 2, hopping=0, interaction=1).hamiltonian


def test_what_cannot_be_simulated_is_refused_before_it_is_compiled(monkeypatch):
    monkeypatch.setattr(module, "compile_evolution", None)
    heron = get_device("heron")
    with pytest.raises(ValueError, match=r"\d sites would work"):
        run_quench(lattice_model("hubbard", 31), heron, NoisySampler(heron), time=4.5)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"time": 0}, "other than 0"),
        ({"time": Parameter("t")}, "needs numbers"),
        ({"time": 1e4}, "limit is 200"),
        ({"time": 1, "steps": 5, "every": 2}, "cannot be measured"),
        ({"time": 1, "order": 1}, "odd and even"),
    ],
)
def test_a_series_that_cannot_be_run_names_its_cause(options, cause):
    with pytest.raises(ValueError, match=cause):
        Quench(MODEL, DEVICE, **options)


def test_arguments_of_the_wrong_kind_are_named():
    with pytest.raises(TypeError, match="what lattice_model returns"):
        Quench(MODEL.hamiltonian, DEVICE, time=1)
    with pytest.raises(TypeError, match="give a sampler"):
        run_quench(MODEL, DEVICE, DEVICE, time=1)

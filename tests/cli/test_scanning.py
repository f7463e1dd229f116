import json

import pytest
from pyscf import fci, gto

from tests.estimation.cloud import NAME, cloud  # noqa: F401

DISTANCES = (0.7, 2.0)
QUICK = ("--effort", 0.03, "--jobs", 1, "--max-gates", 2, "--shots", "2e4", "--json")


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = tmp_path / "h2.xyz"
    path.write_text("".join(f"2\n\nH 0 0 0\nH 0 0 {r}\n" for r in DISTANCES))
    return path


def assert_is_the_curve(answer):
    status, out, err = answer
    assert status == 0, err
    for distance, point in zip(DISTANCES, json.loads(out)["points"], strict=True):
        field = gto.M(atom=f"H 0 0 0; H 0 0 {distance}", verbose=0).RHF().run()
        exact, estimate = fci.FCI(field).kernel()[0], point["estimate"]
        assert point["coordinate"] == pytest.approx(distance)
        assert (point["fci"], point["hartree_fock"]) == pytest.approx((exact, field.e_tot))
        assert abs(estimate["value"] - exact) < 4 * estimate["error"] < 0.1


def test_a_simulated_scan_gives_the_curve_and_its_files(run, file, tmp_path):
    files = ("--plot", "p.svg", "--csv", "t.csv")
    assert_is_the_curve(run("scan", file, "--device", "line:4", *QUICK, *files))
    assert "H0–H1, Å" in (tmp_path / "p.svg").read_text()
    assert len((tmp_path / "t.csv").read_text().splitlines()) == 3


def test_on_hardware_it_asks_once_and_never_pays_twice(run, file, cloud):  # noqa: F811
    scan = ("scan", file, "--device", NAME, *QUICK)
    status, _, err = run(*scan)
    assert (status, len(cloud.jobs)) == (2, 0) and "Add --yes" in err
    cloud.failing = {1}
    status, _, err = run(*scan, "--yes")
    assert (status, len(cloud.jobs)) == (1, 2) and "--retry" in err
    assert_is_the_curve(run(*scan, "--yes", "--retry"))
    assert_is_the_curve(run(*scan))
    assert len(cloud.jobs) == 3
    file.write_text(file.read_text().replace("2.0", "2.1"))
    status, _, err = run(*scan, "--yes")
    assert (status, len(cloud.jobs)) == (1, 3) and "geometry 1" in err and "another molecule" in err


def test_a_bad_geometry_is_named_before_any_is_compiled(run, file):
    file.write_text(file.read_text() + "1\n\nHe 0 0 0\n")
    status, out, err = run("scan", file, "--active-space", 2, 2, *QUICK)
    assert (status, out) == (1, "") and "geometry 2:" in err

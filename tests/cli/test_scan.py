import pytest

from tests.cli.files import H2
from tests.helpers import ROOT

SCAN = ROOT / "examples" / "lih_scan.xyz"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([H2], "must be an .xyz file"),
        ([SCAN, "--frame", 1], "all the geometries"),
        ([SCAN, "--plot", "a.txt"], "must end in"),
        ([SCAN, "--csv", SCAN], "overwrite"),
        ([SCAN, "--shots", "1.5"], "whole number"),
    ],
)
def test_bad_arguments_are_refused_before_any_work(run, arguments, words):
    status, _, err = run("scan", *arguments)
    assert status == 2 and words in err

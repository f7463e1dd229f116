"""Pickles and imports of release 0.2. The samples were pickled by that release."""

import gzip
import pickle

import pytest

import transpiler_passes
from tests.evolutions import assert_applies_its_ansatz
from tests.helpers import ROOT
from transpiler_passes.compiled import CompiledAnsatz


def unpickled(name):
    try:
        return pickle.loads(gzip.decompress((ROOT / "tests/formats/pickles" / name).read_bytes()))
    except (TypeError, ValueError, AttributeError) as error:
        import qiskit

        if qiskit.__version__.startswith("2.6."):
            raise
        pytest.skip(f"this Qiskit does not read the pickles of Qiskit 2.6: {error}")


def test_a_released_pickle_of_an_ansatz_still_works(tmp_path):
    compiled = unpickled("ansatz.pickle.gz")
    assert type(compiled) is CompiledAnsatz is transpiler_passes.CompiledAnsatz
    compiled.verify()
    other = compiled.with_angles([0.2, -0.9])
    other.save(tmp_path / "f")
    for result in (compiled, other, CompiledAnsatz.load(tmp_path / "f")):
        assert_applies_its_ansatz(result)

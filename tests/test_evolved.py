"""Pickles and imports of release 0.2."""

import pickle

import transpiler_passes
from tests.evolutions import assert_applies_its_ansatz
from tests.test_compiled import unpickled
from transpiler_passes.evolved import CompiledEvolution


def test_a_released_pickle_of_an_evolution_still_works(tmp_path):
    compiled = unpickled("evolution.pickle.gz")
    assert type(compiled) is CompiledEvolution is transpiler_passes.CompiledEvolution
    compiled.verify()
    later = pickle.loads(pickle.dumps(compiled.at_times([0.9], steps=[3])[0]))
    later.save(tmp_path / "f")
    for result in (compiled, later, CompiledEvolution.load(tmp_path / "f")):
        assert_applies_its_ansatz(result)

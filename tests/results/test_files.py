import copy
import json

import numpy as np
import pytest

from tests.results.test_ansatz import assert_is_its_ansatz, compiled_hops
from tests.results.test_evolution import METHODS, numeric
from transpiler_passes import (
    CompiledAnsatz,
    CompiledEvolution,
)


def alterations(value):
    """Copies of a JSON value with one thing changed."""
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            for other in alterations(value[key]):
                changed = copy.copy(value)
                changed[key] = other
                yield changed
            changed = copy.copy(value)
            del changed[key]
            yield changed
        if isinstance(value, list):
            yield value[::-1]
            yield from ([*value, extra] for extra in range(4) if len(value) < 5)
    elif isinstance(value, str):
        yield value[1:] if value.startswith("-") else "-" + value
        yield from (value.replace(a, b, 1) for a, b in ("IZ", "XY", "ZI") if a in value)
    elif isinstance(value, bool):
        yield not value
    elif isinstance(value, int):
        yield from (value + 1, value - 1)
    elif isinstance(value, float):
        yield from (value + 1e-6, -value, value + np.pi / 2)


@pytest.mark.parametrize(
    ("method", "angles"), [("frame", (0.3, 0.7)), ("frame", ()), ("treespilation", (0.3,))]
)
def test_each_altered_field_is_refused_or_harmless(method, angles, tmp_path):
    compiled_hops(method, angles).save(tmp_path / "c.json")
    document = json.loads((tmp_path / "c.json").read_text())
    # The first files had no digest, and their content alone must show the damage.
    digest, refused = document.pop("digest"), 0
    random = np.random.default_rng(0)
    for altered in alterations(document):
        if altered != document:
            with pytest.raises(ValueError):
                CompiledAnsatz.load({**altered, "digest": digest})
        if random.random() > 0.25 and altered.get("gates") != document["gates"]:
            continue  # A sample of the many changes of one gate is enough.
        try:
            loaded = CompiledAnsatz.load(altered)
        except ValueError:
            refused += 1
        else:
            assert loaded.method == method
            assert_is_its_ansatz(loaded)
    assert refused > 50


@pytest.mark.parametrize("method", METHODS)
def test_a_file_holds_one_step_and_gives_the_same_circuit(method, tmp_path):
    turned = numeric(method).with_angles(np.linspace(-1, 1, len(numeric(method).ansatz.angles)))
    for name, compiled in (
        ("long", numeric(method, 40)),
        ("short", numeric(method)),
        ("turned", turned),
    ):
        compiled.save(tmp_path / name)
        loaded = CompiledAnsatz.load(tmp_path / name)
        assert type(loaded) is CompiledEvolution and loaded.method == method
        assert list(loaded.circuit.data) == list(compiled.circuit.data)
        assert loaded.ansatz.to_dict() == compiled.ansatz.to_dict()
    assert (tmp_path / "long").stat().st_size < 1.01 * (tmp_path / "short").stat().st_size


def test_a_subclass_with_a_kind_of_its_own_is_loaded_as_itself(tmp_path, monkeypatch):
    monkeypatch.setattr(CompiledAnsatz, "_CLASS_OF_KIND", dict(CompiledAnsatz._CLASS_OF_KIND))

    class Labelled(CompiledAnsatz):
        _KIND = "labelled"

    compiled = compiled_hops()
    compiled.__class__ = Labelled
    compiled.save(tmp_path / "f")
    assert type(CompiledAnsatz.load(tmp_path / "f")) is Labelled

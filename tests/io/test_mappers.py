import numpy as np
import pytest
from qiskit_nature.second_q.hamiltonians.lattices import SquareLattice

import qiskit_tt_mappers as tt
from tests.helpers import random_operator

OPERATOR = random_operator(np.random.default_rng(0), 4, lengths=(2, 4))
KINDS = {
    "annealed": lambda: tt.CliffordAnnealedMapper(OPERATOR, seed=0, effort=0.03, n_jobs=1),
    "bonsai": lambda: tt.BonsaiMapper(tt.get_device("grid:2x3")),
    "compact": lambda: tt.CompactMapper(SquareLattice(2, 2)),
    "linear": lambda: tt.LinearMapper.fenwick(4),
    "sierpinski": tt.SierpinskiMapper,
    "table": lambda: tt.TableMapper(tt.TernaryTree.parity(4).encoding()),
    "tree": tt.TernaryTreeMapper,
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_comes_back_as_itself(kind):
    mapper = KINDS[kind]()
    loaded = tt.load_mapper(mapper.to_dict())
    assert mapper.to_dict()["kind"] == kind and type(loaded) is type(mapper)
    assert loaded.map(OPERATOR) == mapper.map(OPERATOR)


def test_an_unknown_kind_is_named():
    with pytest.raises(ValueError, match="'other' is missing or unknown"):
        tt.load_mapper(tt.SierpinskiMapper().to_dict() | {"kind": "other"})
